type mark = X | O | Free
type tree = Over of mark list | Turn of mark list * tree list
type value = Win | Loss | Draw

let other = function X -> O | _ -> X
let three a b c = match a, b, c with X, X, X | O, O, O -> true | _ -> false

let won = function
  | a :: b :: c :: d :: e :: f :: g :: h :: i :: _ ->
      three a b c || three d e f || three g h i || three a d g
      || three b e h || three c f i || three a e i || three c e g
  | _ -> false

let rec prefix x = function [] -> [] | b :: bs -> (x :: b) :: prefix x bs

let rec moves p = function
  | [] -> []
  | Free :: r -> (p :: r) :: prefix Free (moves p r)
  | x :: r -> prefix x (moves p r)

let rec tree p board = if won board then Over board else Turn (board, trees (other p) (moves p board))
and trees p = function [] -> [] | b :: bs -> tree p b :: trees p bs

let flip = function Win -> Loss | Loss -> Win | Draw -> Draw
let better a b = match a, b with Win, _ | _, Win -> Win | Loss, b -> b | Draw, _ -> Draw

let rec value = function Over _ -> Loss | Turn (_, []) -> Draw | Turn (_, ts) -> best ts Loss
and best ts v = match ts with [] -> v | t :: ts -> best ts (better v (flip (value t)))

let values p = List.map (fun b -> value (tree p b))
let openings p = List.map (fun b -> values (other p) (moves p b))
let rec rounds n p board = if n = 0 then [] else openings (other p) (moves p board) :: rounds (n - 1) (other p) board

let list show items = List.fold_right (fun x rest -> "Cons(" ^ show x ^ ", " ^ rest ^ ")") items "Nil"
let name = function Win -> "Win" | Loss -> "Loss" | Draw -> "Draw"
let () = print_endline (list (list (list name)) (rounds 8 X (List.init 9 (fun _ -> Free))))
