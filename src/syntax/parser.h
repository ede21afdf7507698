/* One precedence-climbing parser for every grammar, and the tree that it builds. */
#ifndef FJIT_SYNTAX_PARSER_H
#define FJIT_SYNTAX_PARSER_H

#include "syntax/lexer.h"

typedef enum tree_kind {
    TREE_NUMBER,
    TREE_STRING,
    TREE_NAME,
    TREE_CALL,        /* the arguments */
    TREE_PREFIX,      /* the operand */
    TREE_POSTFIX,     /* the operand */
    TREE_INFIX,       /* left, right */
    TREE_SUBSCRIPT,   /* the array, then its subscripts */
    TREE_CONDITIONAL, /* condition, if true, if false */
    TREE_LIST,        /* the items: one or more */
    TREE_STATEMENTS,  /* one or more; the root, in a grammar that has them */
    TREE_OMITTED,     /* an empty argument */
    TREE_SLICE        /* lo and hi, or nothing for the whole dimension */
} tree_kind;

typedef struct tree {
    tree_kind kind;
    bool grouped; /* it stands in brackets of its own */
    bool quoted;
    span where; /* the token that says what it is: an operator, a function's name */
    span whole;
    const char *text; /* as in the token */
    double number;
    const syntax_operator *op;
    LIST(struct tree *) children;
} tree;

typedef struct parsed {
    const tree *root;
    LIST(const tree *) mentions; /* every name and call, in the order written */
} parsed;

/* Parses the text from `offset` to its end. */
parsed parse(job *j, const grammar *g, const source *text, size_t offset);

static inline const tree *tree_child(const tree *t, size_t k) {
    return t->children.items[k];
}

#endif
