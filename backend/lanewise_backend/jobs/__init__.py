"""Work that outlasts a request. The database holds the truth; the broker only wakes workers.

A worker claims a job's row with a fresh token, and writes its best plan with each heartbeat. Only
the holder of the token can end the job, in the same transaction that saves its result, so a job
ends once.

- A worker that is told to stop, or whose app ends, hands its job back at once. That does not count
  as a try.
- GDAL can keep a worker from reporting, so an import's lease is 1 s longer for every 2 MB of its
  largest file, unpacked.
- If a job outlasts the visibility timeout, the second message is passed over.
- After the database has been down, workers get 10 s to report before any is taken as lost.
- If the API restarts, running jobs carry on, and waiting ones are sent when it is back.
- If a worker dies while downloading from Overpass, the next download starts after the lease.
- A worker sees a cancellation within half a second. The job ends with its best plan, after 8 s at
  most.
- A `--gpu` worker that cannot compute on a GPU logs why and runs as an ordinary worker, outside
  `gpu_workers`. If its GPU fails later, it stops before taking another job.

A curve's budgets, a search's seeds and slices of a range's draws are child jobs, which any worker
takes. The next job sent is that of the user with the fewest under way. Ranges and bounds are
spare-time jobs: they start only on an idle worker, and go back to the queue when other work needs
it. Bounds give way to ranges too. No other job is ever interrupted.
"""
