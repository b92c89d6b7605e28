"""The engine for convex QPs: an interior point, and the exact optimum of its face."""
