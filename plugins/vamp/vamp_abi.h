/* The structures of version 2 of the Vamp C interface, declared here so that no SDK is needed.
 * A test compares their layout with the SDK's. */
#pragma once

typedef struct {
    const char *identifier, *name, *description, *unit;
    float minValue, maxValue, defaultValue;
    int isQuantized;
    float quantizeStep;
    const char **valueNames;
} VampParameterDescriptor;

typedef struct {
    const char *identifier, *name, *description, *unit;
    int hasFixedBinCount;
    unsigned binCount;
    const char **binNames;
    int hasKnownExtents;
    float minValue, maxValue;
    int isQuantized;
    float quantizeStep;
    int sampleType;
    float sampleRate;
    int hasDuration;
} VampOutputDescriptor;

typedef struct {
    int hasTimestamp, sec, nsec;
    unsigned valueCount;
    float *values;
    char *label;
} VampFeature;

typedef struct {
    int hasDuration, durationSec, durationNsec;
} VampFeatureV2;

typedef union {
    VampFeature v1;
    VampFeatureV2 v2;
} VampFeatureUnion;

/* `features` holds every feature's v1 part, and after them every feature's v2 part. */
typedef struct {
    unsigned featureCount;
    VampFeatureUnion *features;
} VampFeatureList;

typedef struct VampPluginDescriptor VampPluginDescriptor;
struct VampPluginDescriptor {
    unsigned vampApiVersion;
    const char *identifier, *name, *description, *maker;
    int pluginVersion;
    const char *copyright;
    unsigned parameterCount;
    const VampParameterDescriptor **parameters;
    unsigned programCount;
    const char **programs;
    int inputDomain;
    void *(*instantiate)(const VampPluginDescriptor *, float sample_rate);
    void (*cleanup)(void *);
    int (*initialise)(void *, unsigned channels, unsigned step_size, unsigned block_size);
    void (*reset)(void *);
    float (*getParameter)(void *, int);
    void (*setParameter)(void *, int, float);
    unsigned (*getCurrentProgram)(void *);
    void (*selectProgram)(void *, unsigned);
    unsigned (*getPreferredStepSize)(void *);
    unsigned (*getPreferredBlockSize)(void *);
    unsigned (*getMinChannelCount)(void *);
    unsigned (*getMaxChannelCount)(void *);
    unsigned (*getOutputCount)(void *);
    VampOutputDescriptor *(*getOutputDescriptor)(void *, unsigned);
    void (*releaseOutputDescriptor)(VampOutputDescriptor *);
    VampFeatureList *(*process)(void *, const float *const *buffers, int sec, int nsec);
    VampFeatureList *(*getRemainingFeatures)(void *);
    void (*releaseFeatureSet)(VampFeatureList *);
};
