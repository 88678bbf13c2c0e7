type tree = Leaf | Node of tree * int * tree

let rec build (depth : int) (n : int) : tree =
  if depth = 0 then Leaf else Node (build (depth - 1) (2 * n), n, build (depth - 1) ((2 * n) + 1))

let rec total : tree -> int = function Leaf -> 0 | Node (l, n, r) -> total l + n + total r
let rec forest (n : int) (sum : int) : int = if n = 0 then sum else forest (n - 1) (sum + total (build 16 n))
let rec is_prime (n : int) (d : int) : bool = d * d > n || (n mod d <> 0 && is_prime n (d + 1))
let rec primes (n : int) (count : int) : int = if n < 2 then count else primes (n - 1) (if is_prime n 2 then count + 1 else count)
let () = print_int (forest 400 0 + primes 1000000 0)
