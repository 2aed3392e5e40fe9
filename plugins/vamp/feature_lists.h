/* From the worker's FEATURES payload to the lists that a host reads, one for each output. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

#include "descriptors.h"

extern const VampOutputDescriptor OUTPUTS[OUTPUT_COUNT];

/* Fills empty lists. If the payload is not exactly right, they stay empty. */
bool features_parse(VampFeatureList lists[OUTPUT_COUNT], const unsigned char *payload, size_t length);
void features_clear(VampFeatureList lists[OUTPUT_COUNT]);
