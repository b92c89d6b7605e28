"""The search for better solutions that runs beside a MIP's main search: adaptive large neighbourhood search.

For the method, see Hendel, "Adaptive large neighborhood search for mixed integer programming" (ZIB Report 18-60).
"""
