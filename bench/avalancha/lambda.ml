type nat = Z | S of nat

type term = Var of nat | Lam of term | App of term * term | Closure of term * term list | Not | Yes | No

let rec lookup (n : nat) (env : term list) : term =
  match (n, env) with Z, v :: _ -> v | S n, _ :: env -> lookup n env | _ -> No

let rec eval (term : term) (env : term list) : term =
  match term with
  | Var n -> lookup n env
  | Lam body -> Closure (body, env)
  | App (f, a) -> (
      match (eval f env, eval a env) with
      | Closure (body, env), v -> eval body (v :: env)
      | _, Yes -> No
      | _ -> Yes)
  | constant -> constant

let rec repeat (n : int) : term = if n = 0 then Var Z else App (Var (S Z), repeat (n - 1))
let church (n : int) : term = Lam (Lam (repeat n))
let () = print_endline (if eval (App (App (App (church 15, church 3), Not), Yes)) [] = Yes then "True" else "False")
