; The capture names are those of nvim-treesitter.

[(block) (parameters) (arguments) (array) (parenthesized) (distribution)] @indent.begin

["}" ")" "]"] @indent.branch @indent.end

(comment) @indent.auto
