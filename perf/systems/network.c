#include "network.h"

#include <stdlib.h>

enum { LONGEST_TERM = 64 };

static size_t below(uint64_t *seed, size_t bound) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(*seed >> 33) % bound;
}

static void append(const char **text, const char *more) {
    char *longer;
    require(asprintf(&longer, "%s%s", *text ? *text : "", more) >= 0, "out of memory");
    free((void *)*text);
    *text = longer;
}

static void spell_rate(char text[LONGEST_TERM], const reaction *r) {
    int length = snprintf(text, LONGEST_TERM, "%.4f*y[%zu]", r->constant, r->from[0]);
    if (r->order == 2)
        snprintf(text + length, LONGEST_TERM - (size_t)length, "*y[%zu]", r->from[1]);
}

/* The first term of each is a gain. */
static void add_term(network *n, size_t species, const char *sign, const reaction *r) {
    char term[LONGEST_TERM];
    const char **formula = &n->equations[species].formula, **sum = &n->sums[species];
    spell_rate(term, r);
    append(formula, *formula ? sign : "");
    append(formula, term);
    snprintf(term, sizeof term, "%sr[%td]", *sum ? sign : "", r - n->reactions);
    append(sum, term);
}

/* Each species is the first product of two reactions, so that no equation is empty. */
network network_new(size_t species) {
    network n = {species,
                 2 * species,
                 calloc(2 * species, sizeof(reaction)),
                 calloc(species, sizeof(fjit_equation)),
                 (const char **)calloc(species, sizeof(char *)),
                 ""};
    require(n.reactions && n.equations && n.sums, "out of memory");
    snprintf(n.signature, sizeof n.signature, "y: f64[%zu]", species);
    uint64_t seed = 1;
    for (size_t k = 0; k < n.reaction_count; k++) {
        reaction *r = &n.reactions[k];
        r->constant = (double)(1 + below(&seed, 99999)) / 10000;
        r->order = 1 + below(&seed, 2);
        for (size_t i = 0; i < r->order; i++) {
            r->from[i] = below(&seed, species);
            r->to[i] = i ? below(&seed, species) : k % species;
        }
        add_term(&n, r->to[0], " + ", r);
    }
    for (const reaction *r = n.reactions; r < n.reactions + n.reaction_count; r++) {
        for (size_t i = 0; i < r->order; i++)
            add_term(&n, r->from[i], " - ", r);
        if (r->order == 2)
            add_term(&n, r->to[1], " + ", r);
    }
    for (size_t k = 0; k < species; k++) {
        char name[LONGEST_TERM];
        snprintf(name, sizeof name, "d%zu", k);
        append(&n.equations[k].name, name);
    }
    return n;
}

void network_free(network *n) {
    for (size_t k = 0; k < n->species; k++) {
        free((void *)n->equations[k].name);
        free((void *)n->equations[k].formula);
        free((void *)n->sums[k]);
    }
    free((void *)n->sums);
    free(n->equations);
    free(n->reactions);
}

void network_write_rates_whole(const network *n, FILE *out) {
    fputs("void rates(const double *restrict y, double *restrict out) {\n", out);
    for (size_t k = 0; k < n->species; k++)
        fprintf(out, "    out[%zu] = %s;\n", k, n->equations[k].formula);
    fputs("}\n", out);
}

void network_write_rates_in_parts(const network *n, FILE *out) {
    enum { STATEMENTS = 100 };
    static const char head[] =
        "__attribute__((noipa)) static void part%zu(const double *restrict y,"
        " double *restrict r, double *restrict out) {\n";
    size_t total = n->reaction_count + n->species;
    for (size_t k = 0; k < total; k++) {
        char rate[LONGEST_TERM];
        if (k % STATEMENTS == 0)
            fprintf(out, head, k / STATEMENTS);
        if (k < n->reaction_count) {
            spell_rate(rate, &n->reactions[k]);
            fprintf(out, "    r[%zu] = %s;\n", k, rate);
        } else {
            size_t species = k - n->reaction_count;
            fprintf(out, "    out[%zu] = %s;\n", species, n->sums[species]);
        }
        if ((k + 1) % STATEMENTS == 0 || k + 1 == total)
            fputs("}\n", out);
    }
    fprintf(out, "void rates(const double *y, double *out) {\n    double r[%zu];\n",
            n->reaction_count);
    for (size_t k = 0; k < total; k += STATEMENTS)
        fprintf(out, "    part%zu(y, r, out);\n", k / STATEMENTS);
    fputs("}\n", out);
}

void network_write_jacobian(const network *n, FILE *out) {
    fputs("void jacobian(const double *restrict y, double *restrict out) {\n", out);
    fprintf(out, "    __builtin_memset(out, 0, sizeof(double[%zu]));\n    double slope;\n",
            n->species * n->species);
    for (const reaction *r = n->reactions; r < n->reactions + n->reaction_count; r++) {
        for (size_t by = 0; by < r->order; by++) {
            size_t column = r->from[by] * n->species;
            fprintf(out, "    slope = %.4f;\n", r->constant);
            if (r->order == 2)
                fprintf(out, "    slope *= y[%zu];\n", r->from[1 - by]);
            for (size_t i = 0; i < r->order; i++)
                fprintf(out, "    out[%zu] -= slope;\n    out[%zu] += slope;\n",
                        column + r->from[i], column + r->to[i]);
        }
    }
    fputs("}\n", out);
}
