let rec fib (n : int) (k : int -> unit) : unit =
  if n < 2 then k n else fib (n - 1) (fun a -> fib (n - 2) (fun b -> k (a + b)))

let () = fib 36 print_int
