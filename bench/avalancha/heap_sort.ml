type bits = E | O of bits | I of bits
type heap = Empty | Heap of bits * heap * heap

let rec strings (n : int) (prefix : bits) (rest : bits list) : bits list =
  if n = 0 then prefix :: rest else strings (n - 1) (O prefix) (strings (n - 1) (I prefix) rest)

let rec before (x : bits) (y : bits) : bool =
  match (x, y) with O x, O y | I x, I y -> before x y | O _, I _ -> true | _ -> false

let rec merge (g : heap) (h : heap) : heap =
  match (g, h) with
  | Empty, h | h, Empty -> h
  | Heap (x, a, b), Heap (y, c, d) -> if before x y then Heap (x, merge b h, a) else Heap (y, merge d g, c)

let fill (xs : bits list) : heap = List.fold_left (fun h x -> merge (Heap (x, Empty, Empty)) h) Empty xs
let rec drain : heap -> bits list = function Empty -> [] | Heap (x, a, b) -> x :: drain (merge a b)
let rec ascending : bits list -> bool = function x :: (y :: _ as r) -> before x y && ascending r | _ -> true
let () = print_endline (if ascending (drain (fill (strings 18 E []))) then "True" else "False")
