[
  (application)
  (platform)
  (mapping)
  (task)
  (load)
  (start)
  (end)
  (lock_step)
  (repeat)
  (wait)
  (if_step)
  (scheduler)
  (array)
  (comment)
] @fold

(import)+ @fold
