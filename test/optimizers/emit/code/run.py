"""Runs the jobs that exported.ts has put into a folder, and writes one line of JSON for each."""

import json
import runpy
import sys
import time
import warnings

import numpy as np
import scipy.io

folder = sys.argv[1]
for job in json.load(open(f"{folder}/jobs.json", encoding="utf-8")):
    began, result = time.process_time(), {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            factorize = runpy.run_path(f"{folder}/{job['folder']}/factorize.py")["factorize"]
            scope = {"np": np, "scipy": scipy, "values": dict(np.load(f"{folder}/{job['values']}"))}
            scope["options"] = {name.replace("maxI", "max_i"): value for name, value in job["options"].items()}
            if job["init"]:
                scope["options"]["init"] = dict(np.load(f"{folder}/{job['init']}"))
            exec(job["before"], scope)
            factors, history = factorize(scope["values"], **scope["options"])
            factors = {} if job["withoutFactors"] else factors
            result = {"history": history, "factors": {name: A.tolist() for name, A in factors.items()}}
            json.dumps(result, allow_nan=False)
        except Exception as error:
            result = {"error": str(error) if type(error) is ValueError else repr(error)}
    print(json.dumps({**result, "warnings": [str(w.message) for w in caught], "seconds": time.process_time() - began}))
