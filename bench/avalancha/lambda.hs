{-# LANGUAGE Strict #-}

data Nat = Z | S Nat

data Env = Top | Bind Term Env

data Term = Var Nat | Lam Term | App Term Term | Closure Term Env | Not | Truth Bool

find :: Nat -> Env -> Term
find Z (Bind v _) = v
find (S n) (Bind _ env) = find n env
find _ Top = Truth False

eval :: Term -> Env -> Term
eval (Var n) env = find n env
eval (Lam body) env = Closure body env
eval (App f a) env = apply (eval f env) (eval a env)
eval constant _ = constant

apply :: Term -> Term -> Term
apply (Closure body env) v = eval body (Bind v env)
apply _ (Truth b) = Truth (not b)
apply _ other = other

church :: Int -> Term
church n = Lam (Lam (iterate (App (Var (S Z))) (Var Z) !! n))

main :: IO ()
main = case eval (App (App (App (church 15) (church 3)) Not) (Truth True)) Top of
  Truth b -> print b
  _ -> putStrLn "stuck"
