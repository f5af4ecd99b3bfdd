autocmd BufRead,BufNewFile *.hsl,*.HSL set filetype=hsl
