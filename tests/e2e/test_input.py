"""Input as people save it gives the answer of the clean file, on the command line and over HTTP."""
import codecs
import json
import unittest

from daemon import Daemon, realqe

FORMULA = "exists x:\n  x^2 + α = 2 and\n  x > -1\n"
REQUEST = json.dumps({"name": "é # not a comment", "formula": FORMULA}, indent=2, ensure_ascii=False)


def savings(text: str) -> dict[str, bytes]:
    return {
        "byte-order mark": codecs.BOM_UTF8 + text.encode(),
        "UTF-16 LE": codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
        "UTF-16 BE": codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        "UTF-16 without a mark": text.encode("utf-16-le"),
        "UTF-32": text.encode("utf-32"),
        "CRLF": text.replace("\n", "\r\n").encode(),
        "CR and a comment": ("# from the paper\n" + text).replace("\n", "\r").encode(),
        "blank lines": ("\n\n" + text.replace("\n", "\n\n") + "\n").encode(),
        "non-breaking spaces": text.replace("  ", "\u00a0\u00a0").encode(),
        "typographic minus": text.replace("-", "\u2212").encode(),
        "capitals": text.replace("exists", "EXISTS").replace(" and", " And").encode(),
    }


class Input(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.daemon = Daemon().start()
        cls.addClassCleanup(cls.daemon.close)
        cls.answer = cls.daemon.solve(FORMULA)["result"]["formula"]

    def assert_same(self, body: bytes):
        done = realqe("solve", "--json", "-", text=body)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(json.loads(done.stdout)["formula"], self.answer)
        self.assertEqual(self.daemon.solve(body)["result"]["formula"], self.answer)

    def assert_refused(self, body: bytes, cause: str):
        done = realqe("solve", "-", text=body)
        reply = self.daemon.post("/v1/jobs", body)
        self.assertEqual((done.returncode, reply.status), (2, 400))
        self.assertIn(cause, reply.json["detail"])
        self.assertEqual(done.stderr, f"realqe: {reply.json['detail']}\n")

    def test_every_way_of_saving(self):
        for text in (FORMULA, REQUEST):
            for name, body in savings(text).items():
                with self.subTest(name, json=text is REQUEST):
                    self.assert_same(body)

    def test_json_may_have_comments_and_a_last_comma(self):
        commented = REQUEST.replace("{\n", "{ // one\n /* two \" */\n").replace("\n}", ", # three\n}")
        self.assert_same(commented.encode())
        self.assertEqual(self.daemon.solve(commented)["name"], "é # not a comment")

    def test_what_cannot_be_read_names_its_cause(self):
        for body, cause in [
            ("x > 0 and\nx² < 1".encode("cp1252"), "line 2, column 2: byte 0xB2 is not UTF-8: the text seems to use a"),
            (FORMULA.encode("utf-16")[:-1], "UTF-16LE but is damaged"),
            (b"x > 0\0 and x < 0", "zero byte"),
            (b" \n# nothing\n", "empty"),
            (b'[{"formula": "x > 0"}]', "one object"),
            (b'{"formula": "x > 0", "formula": "x < 0"}', "duplicate"),
            (b'{"formula": "x > 0"} {"formula": "x < 0"}', "end of file expected"),
            (b'{"formula": "x > 0\\u0000 and x < 0"}', "\\u0000"),
            ("{“formula”: “x > 0”}".encode(), "straight quotation marks"),
            (b'{"limits": {"seconds": 0.123456789012345678}}', "write it as a string"),
            (b"{'formula': 'x > 0'}", "double quotation marks"),
            (b'/* a\nb */ {"formula":\n\n  x}', "line 4, column 3"),
        ]:
            with self.subTest(cause):
                self.assert_refused(body, cause)

    def test_a_comment_in_joined_lines_is_not_misread(self):
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        reply = self.daemon.post("/v1/jobs", "x > 0 # positive and x < 1", form)
        self.assertEqual(reply.status, 400)
        self.assertIn("--data-binary", reply.json["detail"])
        self.assertEqual(self.daemon.post("/v1/jobs", {"formula": "x > 0 # positive"}, form).status, 202)
        for end in ("\n", "\r", "\r\n"):
            self.assertEqual(self.daemon.post("/v1/jobs", f"# positive{end}x > 0", form).status, 202)
