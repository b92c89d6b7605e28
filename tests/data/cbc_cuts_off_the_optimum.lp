\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  - 7 C0 - 5.7 C1 + 8.78 C3 + 0 C5 - 4.48 C6 + 3.91 C8 + 0 C9 + 6.76 C10
   + 4 C11 + 8.06 C12 + 6 C13 + 2.8 C15 + 3.24 C16 + 4 C17 - 4.56 C18
   + 3.35 C20 + 8 C21 - 8.42 C22 - 7.11 C24 - 1.03 C25 - 5.61 C26
   + 7.5 Constant
Subject To
 R0: 3 C7 + 2.5 C13 + 3 C15 - C18 + 2 C22 <= 11
 R1: C0 + C6 + C13 + C21 + C23 + C27 <= 6
 R2: C3 + C4 + C16 + C19 + C26 >= 9
 R3: C6 + C8 + C10 + C13 + C18 + C19 + C22 >= 4
 R4: 5 C3 + 2 C10 - 7 C27 >= 8
 R5: - 500 C0 - 200 C14 >= -500
 R6: C2 + C16 + C27 = 1
 R7: C2 + C11 + C15 + C19 + C22 + C23 >= 4
 R8: C10 + C14 + C15 + C20 + C25 >= 5
 R9: - C12 + 2.5 C13 + 11 C26 = 22
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 C1 <= 9
 C3 <= 9
 C6 <= 9
 C10 <= 9
 C17 <= 9
 Constant = 1
Binaries
 C0 C2 C5 C7 C8 C9 C11 C12 C13 C14 C16 C18 C19 C20 C21 C23 C24 C25 C27
Generals
 C15 C22
End
