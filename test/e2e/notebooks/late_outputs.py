"""Deno's kernel sometimes reports that it is idle before it sends a cell's output, which nbconvert then drops."""
from nbclient.util import ensure_async, run_sync
from nbconvert.preprocessors import ExecutePreprocessor

PAUSE = "await new Promise((resolve) => setTimeout(resolve, 50));"


class Execute(ExecutePreprocessor):
    """After each cell the kernel pauses, and what arrives meanwhile counts as that cell's output."""

    async def collect(self, cell, index):
        pause = await ensure_async(self.kc.execute(PAUSE, silent=True, store_history=False))
        while True:
            message = await ensure_async(self.kc.iopub_channel.get_msg(timeout=self.timeout))
            if message["parent_header"].get("msg_id") == pause:
                if message["content"].get("execution_state") == "idle":
                    return
            elif message["msg_type"] != "status":
                self.process_message(message, cell, index)

    def preprocess_cell(self, cell, resources, index):
        result = super().preprocess_cell(cell, resources, index)
        if cell.cell_type == "code":
            run_sync(self.collect)(cell, index)
        return result
