theory Values
  imports Main
begin

section \<open>Values\<close>

text \<open>Every value is a natural number. Pairs and sequences are bijective encodings.\<close>

definition pair :: "nat \<Rightarrow> nat \<Rightarrow> nat"
  where "pair a b = (a + b) * (a + b + 1) div 2 + a"

definition first :: "nat \<Rightarrow> nat"
  where "first p = (THE a. \<exists>b. p = pair a b)"

definition second :: "nat \<Rightarrow> nat"
  where "second p = (THE b. \<exists>a. p = pair a b)"

definition nil :: nat
  where "nil = 0"

definition cons :: "nat \<Rightarrow> nat \<Rightarrow> nat"
  where "cons a s = Suc (pair a s)"

primrec encode :: "nat list \<Rightarrow> nat"
  where
    "encode [] = nil"
  | "encode (a # as) = cons a (encode as)"

definition decode :: "nat \<Rightarrow> nat list"
  where "decode s = (THE as. s = encode as)"

definition cat :: "nat \<Rightarrow> nat \<Rightarrow> nat"
  where "cat s t = encode (decode s @ decode t)"

definition len :: "nat \<Rightarrow> nat"
  where "len s = length (decode s)"

definition bit_xor :: "nat \<Rightarrow> nat \<Rightarrow> nat"
  where "bit_xor a b = Bit_Operations.xor a b"

definition bit_and :: "nat \<Rightarrow> nat \<Rightarrow> nat"
  where "bit_and a b = Bit_Operations.and a b"

definition bit_or :: "nat \<Rightarrow> nat \<Rightarrow> nat"
  where "bit_or a b = Bit_Operations.or a b"

definition shift_left :: "nat \<Rightarrow> nat \<Rightarrow> nat"
  where "shift_left a k = a * 2 ^ k"

definition shift_right :: "nat \<Rightarrow> nat \<Rightarrow> nat"
  where "shift_right a k = a div 2 ^ k"

definition seq_nth :: "nat \<Rightarrow> nat \<Rightarrow> nat"
  where "seq_nth s i = (if i < len s then decode s ! i else 0)"

definition seq_take :: "nat \<Rightarrow> nat \<Rightarrow> nat"
  where "seq_take s n = encode (take n (decode s))"

definition seq_drop :: "nat \<Rightarrow> nat \<Rightarrow> nat"
  where "seq_drop s n = encode (drop n (decode s))"

definition seq_update :: "nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat"
  where "seq_update s i v = encode ((decode s)[i := v])"

end
