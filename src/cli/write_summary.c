/* Writes the statistics of each output in place of its rows. */
#include "cli/writer.h"

#include "table/format.h"

#include <inttypes.h>
#include <math.h>

typedef struct statistics {
    uint64_t count, missing;
    double sum, lost; /* `lost` is what rounding has taken from the sum */
    double squares;   /* of the distances from the mean */
    double min, max;
} statistics;

static const statistics of_nothing = {.min = INFINITY, .max = -INFINITY};

/* Knuth's two-sum finds the error of an addition exactly. */
static void add(statistics *s, double term) {
    const double sum = s->sum + term, taken = sum - s->sum;
    s->lost += (s->sum - (sum - taken)) + (term - taken);
    s->sum = sum;
}

static double total(const statistics *s) {
    return isfinite(s->sum) ? s->sum + s->lost : s->sum;
}

static double mean(const statistics *s) {
    return total(s) / (double)s->count;
}

static statistics measure(lot *part, const result *one) {
    statistics s = of_nothing;
    double *numbers = buffer_reset(&part->scratch, part->chosen_count, sizeof *numbers);
    for (size_t i = 0; i < part->chosen_count; i++) {
        const size_t row = lot_row(part, i);
        const double x = real_at(one->port->type, one->rows.data, row);
        if (isnan(x) || result_fault(one, row))
            continue;
        numbers[s.count++] = x;
        add(&s, x);
        s.min = x < s.min ? x : s.min;
        s.max = x > s.max ? x : s.max;
    }
    s.missing = part->chosen_count - s.count;
    const double centre = mean(&s);
    for (size_t i = 0; i < s.count; i++)
        s.squares += (numbers[i] - centre) * (numbers[i] - centre);
    return s;
}

/* The squares merge by the formula of Chan, Golub and LeVeque. */
static void merge(statistics *all, const statistics *part) {
    if (all->count && part->count) {
        const double a = (double)all->count, b = (double)part->count,
                     shift = mean(part) - mean(all);
        all->squares += shift * shift * (a * b / (a + b));
    }
    all->squares += part->squares;
    all->count += part->count;
    all->missing += part->missing;
    add(all, part->sum);
    all->lost += part->lost;
    all->min = fmin(all->min, part->min);
    all->max = fmax(all->max, part->max);
}

static bool begin(writer *w, buffer *out, fjit_error *error) {
    static const char *const headers[] = {"name", "count", "missing", "sum",
                                          "mean", "sd",    "min",     "max"};
    for (size_t k = 0; k < w->plan->output_count; k++) {
        const value row = plan_output(w->plan, k);
        if (!is_real(row.type) || fjit_output(w->plan->kernel, k)->open || value_count(&row) != 1)
            return fail(error, "--summary needs one real number a row, which %s is not",
                        excerpt_of(slice_of(plan_output_name(w->plan, k))).text);
        buffer_append(&w->state, &of_nothing, sizeof of_nothing);
    }
    for (size_t i = 0; i < COUNT_OF(headers); i++)
        buffer_print(out, "%s%c", headers[i], i + 1 < COUNT_OF(headers) ? w->delimiter : '\n');
    return true;
}

static void convert(const writer *w, lot *part) {
    for (size_t k = 0; k < w->plan->output_count; k++) {
        const statistics s = measure(part, &part->results.of[k]);
        buffer_append(&part->bytes, &s, sizeof s);
    }
}

static void absorb(writer *w, const lot *part) {
    for (size_t k = 0; k < w->plan->output_count; k++)
        merge((statistics *)w->state.data + k, (const statistics *)part->bytes.data + k);
}

static void end(writer *w, uint64_t rows, buffer *out) {
    (void)rows;
    for (size_t k = 0; k < w->plan->output_count; k++) {
        const statistics *s = (const statistics *)w->state.data + k;
        const double deviation = s->count > 1 ? sqrt(s->squares / (double)(s->count - 1)) : NAN;
        const double figures[] = {total(s), mean(s), deviation, s->count ? s->min : NAN,
                                  s->count ? s->max : NAN};
        format_inert_text(out, slice_of(plan_output_name(w->plan, k)), w->delimiter);
        buffer_print(out, "%c%" PRIu64 "%c%" PRIu64, w->delimiter, s->count, w->delimiter,
                     s->missing);
        for (size_t i = 0; i < COUNT_OF(figures); i++) {
            buffer_put(out, w->delimiter);
            format_f64(out, figures[i]);
        }
        buffer_put(out, '\n');
    }
}

writer summary_writer(const plan *p, char delimiter) {
    return (writer){.plan = p,
                    .delimiter = delimiter,
                    .begin = begin,
                    .convert = convert,
                    .absorb = absorb,
                    .end = end};
}
