-- For wrk, with one connection a thread: sends the requests of answers.txt, and compares every response.
local threads, requests, bodies, current = {}, {}, {}, 1
right = 0

function setup(thread)
  table.insert(threads, thread)
  thread:set("seed", #threads)
end

function init()
  math.randomseed(seed)
  local next_line = io.lines("answers.txt")
  for path in next_line do
    table.insert(requests, wrk.format("GET", path))
    table.insert(bodies, next_line())
  end
end

function request()
  current = math.random(#requests)
  return requests[current]
end

function response(status, _, body)
  if status == 200 and body == bodies[current] then right = right + 1 end
end

function done(summary, latency)
  local all_right, errors = 0, 0
  for _, thread in ipairs(threads) do all_right = all_right + thread:get("right") end
  for _, count in pairs(summary.errors) do errors = errors + count end
  local median, p99 = latency:percentile(50) / 1000, latency:percentile(99) / 1000
  print(summary.requests, all_right, errors, summary.duration / 1e6, median, p99)
end
