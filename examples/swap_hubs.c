/* A heuristic in C: swap one hub at a time, and send each node to its cheapest hub.
 *
 *     cc -O2 -o swap_hubs examples/swap_hubs.c -lm
 *     ihs compare rg10 -p 3,5 --program "C=./swap_hubs {problem} {seed} {time_limit} {output}"
 *
 * It steers by the cheapest modes and leaves their final choice to the toolkit. To stay short,
 * it needs a fixed p, and it ignores max_time and sampled times. It refuses a problem with
 * handling, direct lanes, deadlines or an own cost of a route. See docs/programs.md.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define AT(m, i, j) (((size_t)(m) * n + (i)) * n + (j))
enum { STEPS_PER_SWAP = 20 };

static char *text;
static int n, p, modes;
static double weight, d1, d2, collection, distribution, quantile;
static double *flow, *served, *allowed, *cost, *duration, *variance, *opening, *capacity, *load;

/* The numbers under a key, in one flat array. Each key starts a line, and null is infinite. */
static double *numbers(const char *key, int *count) {
    char start[40];
    snprintf(start, sizeof start, "\n\"%s\":", key);
    char *at = strstr(text, start);
    if (!at) { fprintf(stderr, "the key %s is missing\n", key); exit(1); }
    double *values = NULL;
    int size = 0;
    for (at += strlen(start); *at != '"' && *at != '}';) {
        if (strchr("[], \n", *at)) { at++; continue; }
        if (!(size & (size - 1))) values = realloc(values, (2 * size + 1) * sizeof *values);
        values[size++] = *at == 'n' ? (at += 4, INFINITY) : strtod(at, &at);
    }
    if (!size) { fprintf(stderr, "%s must be a number\n", key); exit(1); }
    if (count) *count = size;
    return values;
}

static void read_problem(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) { perror(path); exit(1); }
    fseek(file, 0, SEEK_END);
    long size = ftell(file);
    rewind(file);
    text = calloc(size + 1, 1);
    if (!fread(text, size, 1, file)) { perror(path); exit(1); }
    if (!strstr(text, "\n\"format\": \"ihs-crisp/1\"")) {
        fprintf(stderr, "swap_hubs reads only ihs-crisp/1: it knows no handling, direct lanes, deadlines or own costs\n");
        exit(1);
    }
    n = *numbers("n", NULL), p = *numbers("p", NULL), numbers("sampled", &modes);
    weight = *numbers("weight", NULL), quantile = *numbers("quantile", NULL);
    d1 = *numbers("cost_discount", NULL), d2 = *numbers("time_discount", NULL);
    collection = *numbers("collection", NULL), distribution = *numbers("distribution", NULL);
    flow = numbers("flow", NULL), served = numbers("served", NULL);
    allowed = numbers("allowed", NULL), cost = numbers("cost", NULL);
    duration = numbers("time", NULL), variance = numbers("variance", NULL);
    opening = numbers("opening_cost", NULL), capacity = numbers("capacity", NULL);
    load = malloc(n * sizeof *load);
}

/* Give each node the nearest of these hubs. Returns the objective, or infinity if that fails. */
static double allocate(const int *hubs, int *hub_of) {
    double total = 0, longest = 0;
    for (int i = 0; i < n; i++) hub_of[i] = -1, load[i] = 0;
    for (int h = 0; h < p; h++) hub_of[hubs[h]] = hubs[h], total += opening[hubs[h]];
    for (int i = 0; i < n; i++) {
        for (int h = 0; h < p && hub_of[i] != i; h++)
            if (allowed[AT(0, i, hubs[h])] && (hub_of[i] < 0 || cost[AT(0, i, hubs[h])] < cost[AT(0, i, hub_of[i])]))
                hub_of[i] = hubs[h];
        if (hub_of[i] < 0 || !allowed[AT(0, i, hub_of[i])]) return INFINITY;
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            if (!served[AT(0, i, j)]) continue;
            int k = hub_of[i], l = hub_of[j], m = 0;
            for (int other = 1; other < modes; other++)
                if (cost[AT(other, k, l)] < cost[AT(m, k, l)]) m = other;
            size_t first = AT(0, i, k), middle = AT(m, k, l), last = AT(0, l, j);
            if (isinf(cost[middle]) || (load[k] += flow[AT(0, i, j)]) > capacity[k]) return INFINITY;
            total += flow[AT(0, i, j)] * (collection * cost[first] + d1 * cost[middle] + distribution * cost[last]);
            longest = fmax(longest, duration[first] + d2 * duration[middle] + duration[last]
                + quantile * sqrt(variance[first] + d2 * d2 * variance[middle] + variance[last]));
        }
    return weight * total + (1 - weight) * longest;
}

static void swap(int *a, int *b) { int kept = *a; *a = *b; *b = kept; }

/* Replace the answer. The toolkit watches this file, and notes when each design arrives. */
static void answer(const char *path, const int *hub_of) {
    FILE *output = fopen(path, "w");
    if (!output) { perror(path); exit(1); }
    fprintf(output, "{\"allocation\": %s", hub_of ? "[" : "null");
    for (int i = 0; hub_of && i < n; i++) fprintf(output, "%d%s", hub_of[i], i < n - 1 ? ", " : "]");
    fprintf(output, "}\n");
    if (fclose(output)) { perror(path); exit(1); }
}

int main(int count, char **arguments) {
    if (count != 5) { fprintf(stderr, "usage: swap_hubs PROBLEM SEED SECONDS OUTPUT\n"); return 2; }
    read_problem(arguments[1]);
    srand(atoi(arguments[2]) + 1);
    int *order = malloc(n * sizeof *order), *hub_of = malloc(n * sizeof *hub_of);
    for (int i = 0; i < n; i++) order[i] = i, swap(order + i, order + rand() % (i + 1));

    /* The first p nodes of `order` are the hubs. */
    double best = INFINITY, seconds = 0;
    for (int step = 0; step < STEPS_PER_SWAP * n * p && seconds < atof(arguments[3]); step++) {
        int *hub = order + rand() % p, *other = order + rand() % n;
        swap(hub, other);
        double found = allocate(order, hub_of);
        seconds = (double)clock() / CLOCKS_PER_SEC;
        if (found > best) swap(hub, other);
        if (found < best) answer(arguments[4], hub_of);
        best = fmin(best, found);
    }
    if (isinf(best)) answer(arguments[4], NULL);
    return 0;
}
