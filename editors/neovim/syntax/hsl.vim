" Highlighting for Hyper Separation Logic outlines.

if exists('b:current_syntax')
  finish
endif
scriptencoding utf-8

syntax iskeyword @,48-57,_,39,?,192-255
syntax keyword hslItem proof def pred fun lemma proc nextgroup=hslName skipwhite
syntax keyword hslItem logical import qed
syntax keyword hslCommand skip assume assert choose and or end if then else fi while repeat do od frame fix
syntax keyword hslClause returns requires ensures assumed invariant decreases hint forall exists join xor
syntax keyword hslClause by nextgroup=hslRule skipwhite
syntax keyword hslConstant true false emp freed
syntax match hslConstant /[⊤⊥]\|\<\%(0[xX][0-9a-fA-F_]\+\|0[bB][01_]\+\|\d[0-9_]*\)\>\|\<\%(ok\|er\|uk\)\ze\s*:=\@!/
syntax match hslOperator /|->\*\=\||=\|||\|&&\|\*\*\|==>\|[∀∃⊗↦⋆∗∧∨¬⇒⊨]/
syntax match hslScaffold /\<\%(?\|δ_\)\k\+/
syntax match hslName /\k\+/ contained
syntax match hslRule /\u\a*\%(\s*,\s*\u\a*\)*/ contained
syntax match hslPath /"[^"]*"/
syntax match hslComment "//.*" contains=@Spell
syntax region hslComment start="/\*" end="\*/" contains=@Spell

highlight default link hslItem Structure
highlight default link hslCommand Statement
highlight default link hslClause Keyword
highlight default link hslConstant Constant
highlight default link hslOperator Operator
highlight default link hslScaffold Identifier
highlight default link hslName Function
highlight default link hslRule Special
highlight default link hslPath String
highlight default link hslComment Comment

let b:current_syntax = 'hsl'
