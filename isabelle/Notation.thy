theory Notation
  imports Assertions Blocks Calls
begin

section \<open>Statements in the notation of outlines\<close>

text \<open>
  This is a grammar and a table that takes each of its phrases to a constructor. It serves for
  input alone: Isabelle prints a theorem with the constructors. It differs from an outline in that
  \<^item> a logical variable is marked \<open>@\<close>, a scaffold variable \<open>$\<close> and a bound value \<open>#\<close>;
  \<^item> a quantifier binds one name, and a label is never left out;
  \<^item> \<open>pure(b)\<close> is a compound condition inside a one-state assertion;
  \<^item> in a comparison of states a function is marked \<open>#\<close>, which tells it from a state;
  \<^item> a command on a block of cells lists its two temporary variables after a semicolon;
  \<^item> a call lists the caller's name for each variable of the procedure.
\<close>

nonterminal phrase and phrases and statement and statements

subsection \<open>Grammar\<close>

syntax
  "" :: "phrase \<Rightarrow> phrase"  ("'(_')")
  "" :: "phrase \<Rightarrow> phrases"  ("_")
  "_hsl_more" :: "phrase \<Rightarrow> phrases \<Rightarrow> phrases"  ("_, _")

  "_hsl_zero" :: phrase  ("0")
  "_hsl_one" :: phrase  ("1")
  "_hsl_number" :: "num_const \<Rightarrow> phrase"  ("_")
  "_hsl_bound" :: "id \<Rightarrow> phrase"  ("#_")
  "_hsl_program" :: "id \<Rightarrow> phrase"  ("_")
  "_hsl_logical" :: "id \<Rightarrow> phrase"  ("@_")
  "_hsl_scaffold" :: "id \<Rightarrow> phrase"  ("$_")
  "_hsl_nil" :: phrase  ("[]")
  "_hsl_sequence" :: "phrases \<Rightarrow> phrase"  ("[_]")
  "_hsl_cons" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("cons'(_, _')")
  "_hsl_pair" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("'(_, _')")
  "_hsl_fst" :: "phrase \<Rightarrow> phrase"  ("fst'(_')")
  "_hsl_snd" :: "phrase \<Rightarrow> phrase"  ("snd'(_')")
  "_hsl_len" :: "phrase \<Rightarrow> phrase"  ("len'(_')")
  "_hsl_apply" :: "id \<Rightarrow> phrases \<Rightarrow> phrase"  ("_'(_')")
  "_hsl_apply_none" :: "id \<Rightarrow> phrase"  ("_'(')")
  "_hsl_function" :: "id \<Rightarrow> phrases \<Rightarrow> phrase"  ("#_'(_')")
  "_hsl_function_none" :: "id \<Rightarrow> phrase"  ("#_'(')")
  "_hsl_nth" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_[_]" [100, 0] 100)
  "_hsl_update" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_[_ := _]" [100, 0, 0] 100)
  "_hsl_take" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_[ .. _]" [100, 0] 100)
  "_hsl_drop" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_[_ .. ]" [100, 0] 100)
  "_hsl_slice" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_[_ .. _]" [100, 0, 0] 100)
  "_hsl_mul" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ * _" [90, 91] 90)
  "_hsl_div" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ '/ _" [90, 91] 90)
  "_hsl_mod" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ % _" [90, 91] 90)
  "_hsl_add" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ + _" [80, 81] 80)
  "_hsl_sub" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ - _" [80, 81] 80)
  "_hsl_shift_left" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ << _" [76, 77] 76)
  "_hsl_shift_right" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ >> _" [76, 77] 76)
  "_hsl_bit_and" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ & _" [73, 74] 73)
  "_hsl_xor" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ xor _" [70, 71] 70)
  "_hsl_bit_or" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ | _" [65, 66] 65)
  "_hsl_append" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ ++ _" [60, 61] 60)
  "_hsl_conditional" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("if _ then _ else _" 0)

  "_hsl_eq" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ == _" [51, 51] 50)
  "_hsl_ne" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ != _" [51, 51] 50)
  "_hsl_lt" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ < _" [51, 51] 50)
  "_hsl_le" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ <= _" [51, 51] 50)
  "_hsl_gt" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ > _" [51, 51] 50)
  "_hsl_ge" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ >= _" [51, 51] 50)
  "_hsl_points_to" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ |-> _" [51, 51] 50)
  "_hsl_owns" :: "phrase \<Rightarrow> phrase"  ("_ |-> '_" [51] 50)
  "_hsl_freed" :: "phrase \<Rightarrow> phrase"  ("_ |-> freed" [51] 50)
  "_hsl_array" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ |->* _" [51, 51] 50)

  "_hsl_true" :: phrase  ("true")
  "_hsl_false" :: phrase  ("false")
  "_hsl_emp" :: phrase  ("emp")
  "_hsl_pure" :: "phrase \<Rightarrow> phrase"  ("pure'(_')")
  "_hsl_not" :: "phrase \<Rightarrow> phrase"  ("!'(_')")
  "_hsl_ok" :: "id \<Rightarrow> phrase \<Rightarrow> phrase"  ("_'( ok: _')")
  "_hsl_er" :: "id \<Rightarrow> phrase \<Rightarrow> phrase"  ("_'( er: _')")
  "_hsl_uk" :: "id \<Rightarrow> phrase \<Rightarrow> phrase"  ("_'( uk: _')")
  "_hsl_and" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ && _" [40, 41] 40)
  "_hsl_star" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ ** _" [30, 31] 30)
  "_hsl_or" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ || _" [20, 21] 20)
  "_hsl_join" :: "phrase \<Rightarrow> phrase \<Rightarrow> phrase"  ("_ join _" [10, 11] 10)
  "_hsl_all" :: "id \<Rightarrow> phrase \<Rightarrow> phrase"  ("forall _. _" 0)
  "_hsl_ex" :: "id \<Rightarrow> phrase \<Rightarrow> phrase"  ("exists _. _" 0)
  "_hsl_joins" :: "id \<Rightarrow> phrase \<Rightarrow> phrase"  ("join _. _" 0)
  "_hsl_all_state" :: "id \<Rightarrow> phrase \<Rightarrow> phrase"  ("forall <_>. _" 0)
  "_hsl_ex_state" :: "id \<Rightarrow> phrase \<Rightarrow> phrase"  ("exists <_>. _" 0)

  "_hsl_done" :: statements  ("")
  "_hsl_then" :: "statement \<Rightarrow> statements \<Rightarrow> statements"  ("_ _")
  "_hsl_skip" :: statement  ("skip ;")
  "_hsl_assign" :: "id \<Rightarrow> phrase \<Rightarrow> statement"  ("_ := _;")
  "_hsl_havoc" :: "id \<Rightarrow> statement"  ("_ := nonDet'(') ;")
  "_hsl_assume" :: "phrase \<Rightarrow> statement"  ("assume _;")
  "_hsl_assert" :: "phrase \<Rightarrow> statement"  ("assert _;")
  "_hsl_alloc" :: "id \<Rightarrow> statement"  ("_ := alloc'(') ;")
  "_hsl_write" :: "id \<Rightarrow> phrase \<Rightarrow> statement"  ("[_] := _;")
  "_hsl_free" :: "id \<Rightarrow> statement"  ("free'(_') ;")
  "_hsl_alloc_block" :: "id \<Rightarrow> id \<Rightarrow> id \<Rightarrow> id \<Rightarrow> statement"  ("_ := alloc'(_; _, _') ;")
  "_hsl_free_block" :: "id \<Rightarrow> id \<Rightarrow> id \<Rightarrow> id \<Rightarrow> statement"  ("free'(_, _; _, _') ;")
  "_hsl_choose" :: "statements \<Rightarrow> statements \<Rightarrow> statement"  ("choose _ or _ end")
  "_hsl_if" :: "phrase \<Rightarrow> statements \<Rightarrow> statements \<Rightarrow> statement"  ("if _ then _ else _ fi")
  "_hsl_repeat" :: "statements \<Rightarrow> statement"  ("repeat _ od")
  "_hsl_while" :: "phrase \<Rightarrow> statements \<Rightarrow> statement"  ("while _ do _ od")
  "_hsl_call" :: "id \<Rightarrow> logic \<Rightarrow> statement"  ("call _ _;")

  "_hsl_block" :: "statements \<Rightarrow> com"  ("do _ end")
  "_hsl_triple" :: "phrase \<Rightarrow> statements \<Rightarrow> phrase \<Rightarrow> bool"  ("|= {_} _ {_}")
  "_hsl_procedure" :: "phrase \<Rightarrow> id \<Rightarrow> phrase \<Rightarrow> bool"  ("|= {_} proc _ {_}")
  "_hsl_entails" :: "phrase \<Rightarrow> phrase \<Rightarrow> bool"  ("{_} |= {_}")
  "_hsl_lemma" :: "phrase \<Rightarrow> phrase \<Rightarrow> bool"  ("lemma _ |= _;")
  "_hsl_assertion" :: "phrase \<Rightarrow> hassn"  ("assertion{_}")
  "_hsl_one_state" :: "phrase \<Rightarrow> unary"  ("unary{_}")
  "_hsl_expression" :: "phrase \<Rightarrow> nat"  ("expression{_}")

text \<open>The names below have no notation. Most say how the phrase under them is to be read.\<close>

syntax
  "_hsl_value" :: logic  "_hsl_unop" :: logic  "_hsl_binop" :: logic  "_hsl_compare" :: logic
  "_hsl_exp" :: logic  "_hsl_in_command" :: logic  "_hsl_in_state" :: logic  "_hsl_exps" :: logic
  "_hsl_hexp" :: logic  "_hsl_cond" :: logic  "_hsl_unary" :: logic  "_hsl_hyper" :: logic
  "_hsl_operation" :: logic  "_hsl_truth" :: logic  "_hsl_hexps" :: logic

subsection \<open>Operators\<close>

translations
  "_hsl_zero" \<rightharpoonup> "_hsl_value 0"
  "_hsl_one" \<rightharpoonup> "_hsl_value 1"
  "_hsl_number n" \<rightharpoonup> "_hsl_value (_Numeral n)"
  "_hsl_bound n" \<rightharpoonup> "_hsl_value n"
  "_hsl_nil" \<rightharpoonup> "_hsl_value (CONST nil)"
  "_hsl_sequence (_hsl_more a as)" \<rightharpoonup> "_hsl_cons a (_hsl_sequence as)"
  "_hsl_sequence a" \<rightharpoonup> "_hsl_cons a _hsl_nil"
  "_hsl_fst a" \<rightharpoonup> "_hsl_unop (CONST Fst) a"
  "_hsl_snd a" \<rightharpoonup> "_hsl_unop (CONST Snd) a"
  "_hsl_len a" \<rightharpoonup> "_hsl_unop (CONST Len) a"
  "_hsl_cons a b" \<rightharpoonup> "_hsl_binop (CONST Prepend) a b"
  "_hsl_pair a b" \<rightharpoonup> "_hsl_binop (CONST Couple) a b"
  "_hsl_mul a b" \<rightharpoonup> "_hsl_binop (CONST Mul) a b"
  "_hsl_div a b" \<rightharpoonup> "_hsl_binop (CONST Div) a b"
  "_hsl_mod a b" \<rightharpoonup> "_hsl_binop (CONST Mod) a b"
  "_hsl_add a b" \<rightharpoonup> "_hsl_binop (CONST Add) a b"
  "_hsl_sub a b" \<rightharpoonup> "_hsl_binop (CONST Sub) a b"
  "_hsl_xor a b" \<rightharpoonup> "_hsl_binop (CONST Xor) a b"
  "_hsl_append a b" \<rightharpoonup> "_hsl_binop (CONST Append) a b"
  "_hsl_bit_and a b" \<rightharpoonup> "_hsl_operation (CONST bit_and) (_hsl_more a b)"
  "_hsl_bit_or a b" \<rightharpoonup> "_hsl_operation (CONST bit_or) (_hsl_more a b)"
  "_hsl_shift_left a b" \<rightharpoonup> "_hsl_operation (CONST shift_left) (_hsl_more a b)"
  "_hsl_shift_right a b" \<rightharpoonup> "_hsl_operation (CONST shift_right) (_hsl_more a b)"
  "_hsl_nth s i" \<rightharpoonup> "_hsl_operation (CONST seq_nth) (_hsl_more s i)"
  "_hsl_update s i v" \<rightharpoonup> "_hsl_operation (CONST seq_update) (_hsl_more s (_hsl_more i v))"
  "_hsl_take s j" \<rightharpoonup> "_hsl_operation (CONST seq_take) (_hsl_more s j)"
  "_hsl_drop s i" \<rightharpoonup> "_hsl_operation (CONST seq_drop) (_hsl_more s i)"
  "_hsl_slice s i j" \<rightharpoonup> "_hsl_drop (_hsl_take s j) i"
  "_hsl_function f as" \<rightharpoonup> "_hsl_operation f as"
  "_hsl_eq a b" \<rightharpoonup> "_hsl_compare (CONST REq) a b"
  "_hsl_ne a b" \<rightharpoonup> "_hsl_compare (CONST RNe) a b"
  "_hsl_lt a b" \<rightharpoonup> "_hsl_compare (CONST RLt) a b"
  "_hsl_le a b" \<rightharpoonup> "_hsl_compare (CONST RLe) a b"
  "_hsl_gt a b" \<rightharpoonup> "_hsl_compare (CONST RGt) a b"
  "_hsl_ge a b" \<rightharpoonup> "_hsl_compare (CONST RGe) a b"

subsection \<open>Conditional expressions\<close>

translations
  "_hsl_conditional c a b" \<rightharpoonup>
    "_hsl_operation (CONST if_nonzero) (_hsl_more (_hsl_truth c) (_hsl_more a b))"
  "_hsl_truth _hsl_true" \<rightharpoonup> "_hsl_value (CONST of_bool (CONST True))"
  "_hsl_truth _hsl_false" \<rightharpoonup> "_hsl_value (CONST of_bool (CONST False))"
  "_hsl_truth (_hsl_compare r a b)" \<rightharpoonup> "_hsl_operation (CONST test_cmp r) (_hsl_more a b)"
  "_hsl_truth (_hsl_not c)" \<rightharpoonup> "_hsl_operation (CONST test_not) (_hsl_truth c)"
  "_hsl_truth (_hsl_and c d)" \<rightharpoonup>
    "_hsl_operation (CONST test_and) (_hsl_more (_hsl_truth c) (_hsl_truth d))"
  "_hsl_truth (_hsl_or c d)" \<rightharpoonup>
    "_hsl_operation (CONST test_or) (_hsl_more (_hsl_truth c) (_hsl_truth d))"

subsection \<open>Expressions and conditions\<close>

translations
  "_hsl_exp _hsl_in_command (_hsl_program x)" \<rightharpoonup> "CONST Var x"
  "_hsl_exp _hsl_in_state (_hsl_program x)" \<rightharpoonup> "CONST Var (CONST PVar x)"
  "_hsl_exp _hsl_in_state (_hsl_logical x)" \<rightharpoonup> "CONST Var (CONST LVar x)"
  "_hsl_exp _hsl_in_state (_hsl_scaffold x)" \<rightharpoonup> "CONST Var (CONST SVar x)"
  "_hsl_exp k (_hsl_value n)" \<rightharpoonup> "CONST Lit n"
  "_hsl_exp k (_hsl_unop f a)" \<rightharpoonup> "CONST Unop f (_hsl_exp k a)"
  "_hsl_exp k (_hsl_binop f a b)" \<rightharpoonup> "CONST Binop f (_hsl_exp k a) (_hsl_exp k b)"
  "_hsl_exp k (_hsl_operation f as)" \<rightharpoonup> "CONST App (CONST listed f) (_hsl_exps k as)"
  "_hsl_exp k (_hsl_apply f as)" \<rightharpoonup> "_hsl_exp k (_hsl_operation f as)"
  "_hsl_exp k (_hsl_apply_none f)" \<rightharpoonup> "CONST App (CONST listed f) []"

  "_hsl_exps k (_hsl_more a as)" \<rightharpoonup> "_hsl_exp k a # _hsl_exps k as"
  "_hsl_exps k a" \<rightharpoonup> "_hsl_exp k a # []"

  "_hsl_hexp (_hsl_value n)" \<rightharpoonup> "CONST HLit n"
  "_hsl_hexp (_hsl_apply s a)" \<rightharpoonup> "CONST HAt s (_hsl_exp _hsl_in_state a)"
  "_hsl_hexp (_hsl_unop f a)" \<rightharpoonup> "CONST HUnop f (_hsl_hexp a)"
  "_hsl_hexp (_hsl_binop f a b)" \<rightharpoonup> "CONST HBinop f (_hsl_hexp a) (_hsl_hexp b)"
  "_hsl_hexp (_hsl_operation f as)" \<rightharpoonup> "CONST HApp (CONST listed f) (_hsl_hexps as)"
  "_hsl_hexp (_hsl_function_none f)" \<rightharpoonup> "CONST HApp (CONST listed f) []"

  "_hsl_hexps (_hsl_more a as)" \<rightharpoonup> "_hsl_hexp a # _hsl_hexps as"
  "_hsl_hexps a" \<rightharpoonup> "_hsl_hexp a # []"

  "_hsl_cond k _hsl_true" \<rightharpoonup> "CONST Bool (CONST True)"
  "_hsl_cond k _hsl_false" \<rightharpoonup> "CONST Bool (CONST False)"
  "_hsl_cond k (_hsl_compare r a b)" \<rightharpoonup> "CONST Cmp r (_hsl_exp k a) (_hsl_exp k b)"
  "_hsl_cond k (_hsl_not a)" \<rightharpoonup> "CONST Neg (_hsl_cond k a)"
  "_hsl_cond k (_hsl_and a b)" \<rightharpoonup> "CONST Conj (_hsl_cond k a) (_hsl_cond k b)"
  "_hsl_cond k (_hsl_or a b)" \<rightharpoonup> "CONST Disj (_hsl_cond k a) (_hsl_cond k b)"

subsection \<open>Assertions about one state\<close>

translations
  "_hsl_unary (_hsl_pure b)" \<rightharpoonup> "CONST UPure (_hsl_cond _hsl_in_state b)"
  "_hsl_unary _hsl_true" \<rightharpoonup> "_hsl_unary (_hsl_pure _hsl_true)"
  "_hsl_unary _hsl_false" \<rightharpoonup> "_hsl_unary (_hsl_pure _hsl_false)"
  "_hsl_unary (_hsl_compare r a b)" \<rightharpoonup> "_hsl_unary (_hsl_pure (_hsl_compare r a b))"
  "_hsl_unary (_hsl_not b)" \<rightharpoonup> "_hsl_unary (_hsl_pure (_hsl_not b))"
  "_hsl_unary _hsl_emp" \<rightharpoonup> "CONST UEmp"
  "_hsl_unary (_hsl_points_to a e)" \<rightharpoonup>
    "CONST UPointsTo (_hsl_exp _hsl_in_state a) (_hsl_exp _hsl_in_state e)"
  "_hsl_unary (_hsl_owns a)" \<rightharpoonup> "CONST UOwns (_hsl_exp _hsl_in_state a)"
  "_hsl_unary (_hsl_freed a)" \<rightharpoonup> "CONST UFreed (_hsl_exp _hsl_in_state a)"
  "_hsl_unary (_hsl_array a xs)" \<rightharpoonup>
    "CONST UArray (_hsl_exp _hsl_in_state a) (_hsl_exp _hsl_in_state xs)"
  "_hsl_unary (_hsl_apply P es)" \<rightharpoonup> "CONST UPred P (_hsl_exps _hsl_in_state es)"
  "_hsl_unary (_hsl_apply_none P)" \<rightharpoonup> "CONST UPred P []"
  "_hsl_unary (_hsl_and p q)" \<rightharpoonup> "CONST UAnd (_hsl_unary p) (_hsl_unary q)"
  "_hsl_unary (_hsl_or p q)" \<rightharpoonup> "CONST UOr (_hsl_unary p) (_hsl_unary q)"
  "_hsl_unary (_hsl_star p q)" \<rightharpoonup> "CONST UStar (_hsl_unary p) (_hsl_unary q)"
  "_hsl_unary (_hsl_all n p)" \<rightharpoonup> "CONST UAll (\<lambda>n. _hsl_unary p)"
  "_hsl_unary (_hsl_ex n p)" \<rightharpoonup> "CONST UEx (\<lambda>n. _hsl_unary p)"

subsection \<open>Hyper-assertions\<close>

translations
  "_hsl_hyper _hsl_true" \<rightharpoonup> "CONST HBool (CONST True)"
  "_hsl_hyper _hsl_false" \<rightharpoonup> "CONST HBool (CONST False)"
  "_hsl_hyper (_hsl_ok s p)" \<rightharpoonup> "CONST HAtom s (CONST Ok) (_hsl_unary p)"
  "_hsl_hyper (_hsl_er s p)" \<rightharpoonup> "CONST HAtom s (CONST Er) (_hsl_unary p)"
  "_hsl_hyper (_hsl_uk s p)" \<rightharpoonup> "CONST HAtom s (CONST Uk) (_hsl_unary p)"
  "_hsl_hyper (_hsl_compare r a b)" \<rightharpoonup> "CONST HCmp r (_hsl_hexp a) (_hsl_hexp b)"
  "_hsl_hyper (_hsl_and P Q)" \<rightharpoonup> "CONST HAnd (_hsl_hyper P) (_hsl_hyper Q)"
  "_hsl_hyper (_hsl_or P Q)" \<rightharpoonup> "CONST HOr (_hsl_hyper P) (_hsl_hyper Q)"
  "_hsl_hyper (_hsl_star P Q)" \<rightharpoonup> "CONST HStar (_hsl_hyper P) (_hsl_hyper Q)"
  "_hsl_hyper (_hsl_join P Q)" \<rightharpoonup> "CONST HJoin (_hsl_hyper P) (_hsl_hyper Q)"
  "_hsl_hyper (_hsl_all_state s P)" \<rightharpoonup> "CONST HAllState (\<lambda>s. _hsl_hyper P)"
  "_hsl_hyper (_hsl_ex_state s P)" \<rightharpoonup> "CONST HExState (\<lambda>s. _hsl_hyper P)"
  "_hsl_hyper (_hsl_all n P)" \<rightharpoonup> "CONST HAll (\<lambda>n. _hsl_hyper P)"
  "_hsl_hyper (_hsl_ex n P)" \<rightharpoonup> "CONST HEx (\<lambda>n. _hsl_hyper P)"
  "_hsl_hyper (_hsl_joins n P)" \<rightharpoonup> "CONST HJoins (\<lambda>n. _hsl_hyper P)"

subsection \<open>Commands\<close>

translations
  "_hsl_done" \<rightharpoonup> "[]"
  "_hsl_then C Cs" \<rightharpoonup> "C # Cs"
  "_hsl_block Cs" \<rightharpoonup> "CONST Block Cs"
  "_hsl_skip" \<rightharpoonup> "CONST Skip"
  "_hsl_assign y (_hsl_sequence (_hsl_program x))" \<rightharpoonup> "CONST Read y x"
  "_hsl_assign x e" \<rightharpoonup> "CONST Assign x (_hsl_exp _hsl_in_command e)"
  "_hsl_havoc x" \<rightharpoonup> "CONST Havoc x"
  "_hsl_assume b" \<rightharpoonup> "CONST Assume (_hsl_cond _hsl_in_command b)"
  "_hsl_assert b" \<rightharpoonup> "CONST Assert (_hsl_cond _hsl_in_command b)"
  "_hsl_alloc x" \<rightharpoonup> "CONST Alloc x"
  "_hsl_write x e" \<rightharpoonup> "CONST Write x (_hsl_exp _hsl_in_command e)"
  "_hsl_free x" \<rightharpoonup> "CONST Free x"
  "_hsl_alloc_block p n i q" \<rightharpoonup> "CONST AllocBlock p n i q"
  "_hsl_free_block p n i q" \<rightharpoonup> "CONST FreeBlock p n i q"
  "_hsl_choose Cs Ds" \<rightharpoonup> "CONST Choice (_hsl_block Cs) (_hsl_block Ds)"
  "_hsl_if b Cs Ds" \<rightharpoonup> "CONST IfElse (_hsl_cond _hsl_in_command b) (_hsl_block Cs) (_hsl_block Ds)"
  "_hsl_repeat Cs" \<rightharpoonup> "CONST Repeat (_hsl_block Cs)"
  "_hsl_while b Cs" \<rightharpoonup> "CONST While (_hsl_cond _hsl_in_command b) (_hsl_block Cs)"
  "_hsl_call C r" \<rightharpoonup> "CONST Call r C"

subsection \<open>Statements\<close>

translations
  "_hsl_assertion P" \<rightharpoonup> "_hsl_hyper P"
  "_hsl_one_state p" \<rightharpoonup> "_hsl_unary p"
  "_hsl_expression e" \<rightharpoonup> "CONST closed_value (_hsl_exp _hsl_in_state e)"
  "_hsl_triple P Cs Q" \<rightharpoonup> "CONST triple (_hsl_hyper P) (_hsl_block Cs) (_hsl_hyper Q)"
  "_hsl_procedure P C Q" \<rightharpoonup> "CONST triple (_hsl_hyper P) C (_hsl_hyper Q)"
  "_hsl_entails P Q" \<rightharpoonup> "CONST entails (_hsl_hyper P) (_hsl_hyper Q)"
  "_hsl_lemma p q" \<rightharpoonup> "CONST uentails (_hsl_unary p) (_hsl_unary q)"

end
