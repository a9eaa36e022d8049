"""Jupyter's own checks of a kernel, for everything that Lahar offers."""

from typing import Any

import jupyter_kernel_test
from kernel_client import PATIENCE

jupyter_kernel_test.TIMEOUT = PATIENCE


class TestConformance(jupyter_kernel_test.KernelTests):
    kernel_name = "lahar"
    language_name = "lahar"
    file_extension = ".lahar"

    completion_samples = [{"text": "sample_centro", "matches": ["sample_centroid"]}]
    complete_code_samples = ["1 + 1", "let a = 2", "input('a.csv') -> filter(x > 1)"]
    incomplete_code_samples = ["1 +", "max(1,", "input('a.csv') ->"]
    invalid_code_samples = ["1 + )", "let 3 = 4"]
    code_generate_error = "no_such_name + 1"
    code_execute_result = [{"code": "6 * 7", "result": "42"}, {"code": "1 < 2", "result": "true"}]
    code_display_data = [{"code": "slider(0, 1)\n2", "mime": "application/vnd.lahar.control.v1+json"}]
    code_history_pattern = "6*7"
    supported_history_operations: Any = ("tail", "range", "search")
    code_inspect_sample = "sample_centroid"

    # The language has no print statement and no pager, and a cell cannot clear its own output.
    test_execute_stdout: Any = None
    test_execute_stderr: Any = None
    test_pager: Any = None
    test_clear_output: Any = None

    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        # The suite waits a tenth of a second for an output that is due, which a busy machine can exceed.
        receive = cls.kc.iopub_channel.get_msg
        cls.kc.iopub_channel.get_msg = lambda timeout=None: receive(PATIENCE)

    def flush_channels(self) -> None:
        """Reads all that is waiting, up to the end of a request made now."""
        marker = self.kc.kernel_info()
        while self.kc.get_shell_msg(timeout=PATIENCE)["parent_header"]["msg_id"] != marker:
            pass
        while True:
            message = self.kc.iopub_channel.get_msg()
            jupyter_kernel_test.msgspec_v5.validate_message(message)
            if message["parent_header"].get("msg_id") == marker and "idle" in message["content"].values():
                return


class TestWelcome(jupyter_kernel_test.IopubWelcomeTests):
    kernel_name = "lahar"
    support_iopub_welcome = True
