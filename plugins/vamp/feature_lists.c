#include "feature_lists.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define MAX_SECONDS 2e9

const VampOutputDescriptor OUTPUTS[OUTPUT_COUNT] = OUTPUT_TABLE;

typedef struct {
    const unsigned char *next;
    size_t left;
} Reader;

typedef struct {
    double timestamp, duration;
    uint32_t value_count, label_length;
} FeatureHeader;

static bool take(Reader *reader, void *target, size_t length) {
    if (!target || length > reader->left) return false;
    memcpy(target, reader->next, length);
    reader->next += length;
    reader->left -= length;
    return true;
}

static bool split_time(double seconds, int *sec, int *nsec) {
    if (!(seconds > -MAX_SECONDS && seconds < MAX_SECONDS)) return false; /* also NaN */
    *sec = (int)seconds;
    *nsec = (int)((seconds - *sec) * 1e9);
    return true;
}

static bool parse_feature(Reader *reader, unsigned bins, VampFeature *v1, VampFeatureV2 *v2) {
    FeatureHeader header;
    if (!take(reader, &header, sizeof header)) return false;
    if (header.value_count != bins || header.label_length > reader->left) return false;
    v1->hasTimestamp = 1;
    v1->valueCount = bins;
    v1->values = calloc(bins + 1, sizeof(float));
    v1->label = calloc((size_t)header.label_length + 1, 1);
    v2->hasDuration = header.duration >= 0;
    return split_time(header.timestamp, &v1->sec, &v1->nsec) &&
           split_time(v2->hasDuration ? header.duration : 0, &v2->durationSec, &v2->durationNsec) &&
           take(reader, v1->values, bins * sizeof(float)) &&
           take(reader, v1->label, header.label_length);
}

static bool parse_list(Reader *reader, unsigned bins, VampFeatureList *list) {
    uint32_t count;
    if (!take(reader, &count, sizeof count)) return false;
    if (count > reader->left / sizeof(FeatureHeader)) return false;
    list->features = calloc(2 * (size_t)count + 1, sizeof *list->features);
    if (!list->features) return false;
    list->featureCount = count;
    for (uint32_t i = 0; i < count; i++)
        if (!parse_feature(reader, bins, &list->features[i].v1, &list->features[count + i].v2))
            return false;
    return true;
}

bool features_parse(VampFeatureList lists[OUTPUT_COUNT], const unsigned char *payload, size_t length) {
    Reader reader = {payload, length};
    bool valid = true;
    for (int output = 0; valid && output < OUTPUT_COUNT; output++)
        valid = parse_list(&reader, OUTPUTS[output].binCount, &lists[output]);
    if (valid && !reader.left) return true;
    features_clear(lists);
    return false;
}

void features_clear(VampFeatureList lists[OUTPUT_COUNT]) {
    for (int output = 0; output < OUTPUT_COUNT; output++) {
        for (unsigned i = 0; i < lists[output].featureCount; i++) {
            free(lists[output].features[i].v1.values);
            free(lists[output].features[i].v1.label);
        }
        free(lists[output].features);
        lists[output] = (VampFeatureList){0};
    }
}
