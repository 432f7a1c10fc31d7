// Each echo comes from the other side, and is duller than the last.

rate = min(192000, max(1, fconstant(int fSamplingFreq, <math.h>)));
feedback = hslider("Feedback [tooltip: How loud each echo is, beside the one before.]", 0.5, 0, 0.9, 0.01);
cut = hslider("Cut [unit: Hz] [tooltip: Each echo loses what is above this.]", 3000, 200, 12000, 1);

pole = exp(-6.2831853 * cut / rate);
echo = @(int(0.25 * rate)) : *(feedback * (1 - pole)) : + ~ *(pole);

bounce = (+ : echo <: echo, _) ~ _;
process = _ <: (bounce, _, _) : ro : +, + with { ro(right, left, a, b) = left, a, right, b; };
