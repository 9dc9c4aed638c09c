; By its third call, `grow` has been fused. Then an assumption about it fails.
(func 'grow 'n {[n + 2]})

(print (grow 10) (grow 20) (grow 30))
(set '+ *)
(print (grow 10) (grow 20) (grow 30))
