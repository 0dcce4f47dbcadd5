awk -v a="$1" -v k="$2" 'BEGIN { if (a > 4.5) exit 3; print "t y"; for (t = 0; t <= 4; t++) print t, a * exp(-k * t) }' >curve.txt
