(set-logic NRA) (set-option :print-success true) (declare-const a Real) ; a comment
(push 1) (assert (forall ((x Real)) (=> (> x a) (exists ((y Real)) (= (* y y) x)))))
(check-sat) (pop 1) (echo "a""b") (check-sat-assuming ((= (* a a) 2))) (get-value (a)) (reset) (exit)
