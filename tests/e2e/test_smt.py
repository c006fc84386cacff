"""`realqe smt`, as a tool meets it: one command down a pipe, and then a wait for its answer."""
import os
import random
import select
import shutil
import signal
import subprocess
import unittest

from daemon import ENVIRONMENT, REALQE, children, process_state, realqe, solver_of, until

HARD = ("(forall ((x Real) (y Real)) (exists ((z Real)) (forall ((w Real)) (and "
        "(< (^ (+ (* a (^ x 7)) (* b (^ y 6) z) (* (^ z 5) w) (* (^ w 4) x) (* x y z w) 1) 2) (+ (^ w 10) (^ z 12) a)) "
        "(> (+ (* a (^ w 6)) (* b (^ z 7) x) (- (* (^ x 3) (^ y 5))) (* y z) (* x (^ w 3))) 3)))))")


class Dialogue:
    def __init__(self, test: unittest.TestCase, *flags: str):
        self.process = test.enterContext(subprocess.Popen(
            [REALQE, "smt", "--threads", "1", *flags], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0,
            env=ENVIRONMENT))
        test.addCleanup(self.process.kill)
        self.tell("(set-option :print-success true)")

    def ask(self, command: str) -> str:
        """The command has no line end, so nothing but its last bracket can prompt the answer."""
        self.process.stdin.write(command.encode())
        answer = b""
        while not answer.endswith(b"\n"):
            assert select.select([self.process.stdout], [], [], 120)[0], f"no answer to {command}"
            block = os.read(self.process.stdout.fileno(), 1 << 16)
            assert block, f"the program ended at {command}"
            answer += block
        return answer.decode().strip()

    def tell(self, *commands: str) -> None:
        for command in commands:
            answer = self.ask(command)
            assert answer == "success", f"{command}: {answer}"


class Smt(unittest.TestCase):
    def test_each_command_is_answered_before_the_next_is_sent(self):
        solver = Dialogue(self)
        solver.tell('(set-option :diagnostic-output-channel "stdout")', "(set-option :produce-models true)",
                    "(set-logic QF_NRA)", "(declare-fun x () Real)",
                    "(assert (let ((.def_0 (* x x))) (and (= .def_0 2.0) (> x 0.0))))", "(push 1)", "(assert (< x 1))")
        self.assertEqual(solver.ask("(check-sat)"), "unsat")
        solver.tell("(pop 1)")
        self.assertEqual(solver.ask("(check-sat)"), "sat")
        value = solver.ask("(get-value (x))")[len("((x "):-len("))")]
        self.assertEqual(solver.ask(f"(check-sat-assuming ((distinct x {value})))"), "unsat")
        solver.tell("(reset)", "(set-option :print-success true)", "(declare-const x Bool)", "(exit)")
        self.assertEqual(solver.process.wait(60), 0)

    def test_an_error_leaves_the_state_as_it_was(self):
        solver = Dialogue(self)
        solver.tell("(declare-const x Real)", "(assert (= (* 2 x) 1))")
        self.assertEqual(solver.ask("(check-sat)"), "sat")
        self.assertEqual(solver.ask("\n(assert (and false (> y 0)))"),
                         '(error "line 2 column 23: \'y\' is not declared")')
        for command in ("(frobnicate)", "(pop 1)", "(assert (> x \0))", "(get-unsat-core)", "(get-value ())"):
            self.assertRegex(solver.ask(command), r'^\(error "[^"\n]+"\)$')
        self.assertEqual(solver.ask("(get-value (x))"), "((x (/ 1.0 2.0)))")
        self.assertEqual(solver.ask("(get-info :error-behavior)"), "(:error-behavior continued-execution)")

    def test_a_time_limit_gives_unknown_and_the_dialogue_goes_on(self):
        for flags, option in (((), "(set-option :timeout 200)"), (("--timeout", "0.2"), "(set-option :timeout 0)")):
            solver = Dialogue(self, *flags)
            solver.tell(option, "(declare-const a Real)", "(declare-const b Real)")
            self.assertEqual(solver.ask(f"(check-sat-assuming ({HARD}))"), "unknown")
            self.assertEqual(solver.ask("(get-info :reason-unknown)"), '(:reason-unknown "timeout")')
            self.assertIn("the answer was unknown", solver.ask("(get-model)"))
            self.assertIn("time limit", solver.ask(f"(get-qe {HARD})"))
            solver.tell("(set-option :timeout 100000)")
            self.assertEqual(solver.ask("(check-sat)"), "sat")

    def start_hard_check(self, milliseconds: int) -> tuple[Dialogue, int]:
        solver = Dialogue(self)
        solver.tell(f"(set-option :timeout {milliseconds})", "(declare-const a Real)", "(declare-const b Real)")
        solver.process.stdin.write(f"(check-sat-assuming ({HARD}))".encode())
        return solver, solver_of(solver.process.pid)

    def test_a_check_that_cannot_stop_itself_or_dies_costs_only_its_answer(self):
        """SIGALRM is how a check that overruns its limit is ended."""
        for how in (signal.SIGALRM, signal.SIGKILL):
            solver, worker = self.start_hard_check(100000)
            os.kill(worker, how)
            self.assertEqual(solver.ask(""), "unknown")
            solver.tell("(assert (= a 2))")
            self.assertEqual([solver.ask("(check-sat)"), solver.ask("(get-value (a))")], ["sat", "((a 2.0))"])
            solver.tell("(exit)")
            self.assertEqual(solver.process.wait(60), 0)

    def test_no_process_outlives_the_one_that_was_started(self):
        solver, worker = self.start_hard_check(100000)
        others = [worker, *children(worker)]
        solver.process.terminate()
        until(lambda: not any(map(process_state, others)))

    def test_both_ways_in_give_the_same_responses(self):
        script = ("(declare-sort U 0)(declare-fun f (U) Int)(declare-const a Real)"
                  "(assert (! (forall ((b Real)) (=> (> b 0) (>= (/ a (* 2 b)) 0))) :named safe))"
                  "(get-qe (exists ((v Real)) (= (* v v) a)))(minimize a)(check-sat)(get-objectives)"
                  "(assert (! (< a (root-obj (- (^ x 2) 2) 1)) :named low))(check-sat)(get-unsat-core)")
        expected = "(>= a 0.0)\nsat\n(objectives\n (a 0.0)\n)\nunsat\n(safe low)\n"
        for arguments in (["smt"], ["solve", "-"]):
            done = realqe(*arguments, text=script)
            self.assertEqual((done.returncode, done.stdout), (0, expected), done.stderr)

    @unittest.skipUnless(shutil.which("z3"), "needs z3")
    def test_random_sessions_agree_with_z3(self):
        for seed in range(int(os.environ.get("SESSIONS", 6))):
            with self.subTest(seed=seed):
                self.compare_session(random.Random(seed))

    def compare_session(self, source):
        """z3 gets each check afresh. So it does each core, and each model with the values that were shown."""
        def term(depth=2):
            if depth == 0 or source.random() < 0.3:
                return source.choice(["x", "y", "z", "0.0", "1.0", "(- 2.0)"])
            if source.random() < 0.1:
                return f"(ite p {term(depth - 1)} {term(depth - 1)})"
            return f"({source.choice('++-**/')} {term(depth - 1)} {term(depth - 1)})"

        def atom():
            return f"({source.choice(['<', '<=', '=', 'distinct', '>'])} {term()} {term(1)})"

        head = ["(declare-const x Real)", "(declare-const y Real)", "(declare-const z Real)", "(declare-const p Bool)"]
        solver = Dialogue(self)
        solver.tell(*head)
        stack, claims = [], []
        for number in range(25):
            if len(stack) > source.randrange(6):
                solver.tell("(pop 1)")
                stack.pop()
            stack.append((f"n{number}", atom() if source.random() < 0.8 else f"(or {atom()} (not p))"))
            solver.tell("(push 1)", f"(assert (! {stack[-1][1]} :named n{number}))")
            verdict = solver.ask("(check-sat)")
            if verdict == "unsat":
                core = solver.ask("(get-unsat-core)").strip("()").split()
                claims.append(("unsat", [text for name, text in stack if name in core]))
                continue
            values = [solver.ask(f"(get-value ({shown}))")[2:-2] for shown in (term(), "x", term(), "y", "z", "p")]
            claims.append((verdict, [text for _, text in stack] + [f"(= {value})" for value in values]))
        script = "".join(f"(reset)(set-option :timeout 5000){''.join(head)}(assert (and true {' '.join(parts)}))"
                         "(check-sat)\n" for _, parts in claims)
        answers = subprocess.run(["z3", "-in"], input=script, text=True, capture_output=True, check=True).stdout.split()
        for (verdict, parts), answer in zip(claims, answers, strict=True):
            self.assertIn(answer, (verdict, "unknown"), parts)
