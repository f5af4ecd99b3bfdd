theory Squares
  imports Hsl_squares
begin

lemma square_mod_4: "(x :: nat) * x mod 4 < 2"
proof -
  have "x mod 4 \<in> {0, 1, 2, 3}" by auto
  then have "(x mod 4) * (x mod 4) mod 4 < 2" by auto
  then show ?thesis by (simp only: mod_mult_eq)
qed

theorem never_fails:
  "|= { forall <s>. s(ok: true) }
    v_y := v_x * v_x;
    assert v_y % 4 != 3;
  { forall <s>. s(ok: true) }"
  by (rule hsl_never_fails) (simp add: uentails_def square_mod_4)

end
