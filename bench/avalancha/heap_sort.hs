{-# LANGUAGE Strict #-}

import Data.List (foldl')

data Bits = E | O Bits | I Bits

data Heap = Empty | Heap Bits Heap Heap

strings :: Int -> Bits -> [Bits] -> [Bits]
strings 0 prefix rest = prefix : rest
strings n prefix rest = strings (n - 1) (O prefix) (strings (n - 1) (I prefix) rest)

before :: Bits -> Bits -> Bool
before (O x) (O y) = before x y
before (I x) (I y) = before x y
before (O _) (I _) = True
before _ _ = False

merge :: Heap -> Heap -> Heap
merge Empty h = h
merge h Empty = h
merge g@(Heap x a b) h@(Heap y c d)
  | before x y = Heap x (merge b h) a
  | otherwise = Heap y (merge d g) c

drain :: Heap -> [Bits]
drain Empty = []
drain (Heap x a b) = x : drain (merge a b)

main :: IO ()
main = print (and (zipWith before sorted (drop 1 sorted)))
  where
    sorted = drain (foldl' (\h x -> merge (Heap x Empty Empty) h) Empty (strings 18 E []))
