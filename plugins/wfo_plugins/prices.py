"""Cable prices that stand in where the user gives none, from Kirchner-Bossi & Porté-Agel (2021)."""

ARRAY_EUR_M, LAYING_EUR_M = 253.0, 260.0
LAID_EUR_M = ARRAY_EUR_M + LAYING_EUR_M
