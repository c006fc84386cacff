; Where does the unit circle meet the circle of radius 1 about (6/5, 0)?
(set-logic QF_NRA)
(declare-const x Real)
(declare-const y Real)
(define-fun square ((t Real)) Real (* t t))
(assert (= (+ (square x) (square y)) 1))
(assert (= (+ (square (- x 1.2)) (square y)) 1))

(push 1)
(assert (> y 0))
(check-sat)
(get-value (x y))
(pop 1)

; They do not meet on the axis.
(assert (= y 0))
(check-sat)
