(declare-fun x () Real) (declare-const |y 1| Real) (declare-const p Bool)
(define-fun f ((a Real) (b Bool)) Real (ite b (* a a) (- a 1.5)))
(assert (! (let ((t (f x p))) (xor p (< 0 t 2) (distinct t x (/ x |y 1|)))) :named n))
(check-sat) (get-model) (get-value (n (abs x)))
