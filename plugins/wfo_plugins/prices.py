"""Default cable prices in EUR per metre, from Kirchner-Bossi & Porté-Agel (2021): the cable, and laying it."""

ARRAY_EUR_M, LAYING_EUR_M = 253.0, 260.0
LAID_EUR_M = ARRAY_EUR_M + LAYING_EUR_M
