/* The Vamp entry points. Descriptors are static, so Python starts only in initialise. */
#include <stdio.h>
#include <stdlib.h>

#include "feature_lists.h"
#include "worker.h"

#define API_VERSION 2

static const VampParameterDescriptor *PARAMETERS[PARAMETER_COUNT] = PARAMETER_TABLE;

typedef struct {
    /* Sent as it is, as the payload of INITIALISE. */
    struct {
        float sample_rate;
        uint32_t channels, step_size;
        float parameters[PARAMETER_COUNT];
    } setup;
    bool initialised;
    Worker worker;
    VampFeatureList features[OUTPUT_COUNT];
} Plugin;

static void *instantiate(const VampPluginDescriptor *descriptor, float sample_rate) {
    Plugin *plugin = calloc(1, sizeof *plugin);
    if (!plugin) return NULL;
    plugin->setup.sample_rate = sample_rate;
    for (int i = 0; i < PARAMETER_COUNT; i++)
        plugin->setup.parameters[i] = descriptor->parameters[i]->defaultValue;
    return plugin;
}

static void cleanup(void *handle) {
    Plugin *plugin = handle;
    if (!plugin) return;
    worker_stop(&plugin->worker);
    features_clear(plugin->features);
    free(plugin);
}

static bool start(Plugin *plugin) {
    Worker *worker = &plugin->worker;
    size_t length;
    worker_stop(worker);
    if (!worker_start(worker)) return false;
    worker_begin(worker, MESSAGE_INITIALISE, sizeof plugin->setup);
    worker_write(worker, &plugin->setup, sizeof plugin->setup);
    unsigned char *ready = worker_reply(worker, MESSAGE_READY, &length);
    if (!ready) worker_stop(worker);
    free(ready);
    return worker->id != 0;
}

static int initialise(void *handle, unsigned channels, unsigned step_size, unsigned block_size) {
    Plugin *plugin = handle;
    if (!channels || !step_size || step_size > block_size || step_size > MAX_PAYLOAD / 8 / channels) {
        fprintf(stderr, "tempokit: cannot take %u channels in blocks of %u with a step of %u\n",
                channels, block_size, step_size);
        return 0;
    }
    plugin->setup.channels = channels;
    plugin->setup.step_size = step_size;
    return plugin->initialised = start(plugin);
}

static void reset(void *handle) {
    Plugin *plugin = handle;
    /* A worker that died on one recording does not cost the next. */
    if (plugin->initialised && !worker_begin(&plugin->worker, MESSAGE_RESET, 0)) start(plugin);
}

static float get_parameter(void *handle, int index) {
    return index >= 0 && index < PARAMETER_COUNT ? ((Plugin *)handle)->setup.parameters[index] : 0;
}

static void set_parameter(void *handle, int index, float value) {
    if (index < 0 || index >= PARAMETER_COUNT) return;
    /* As Parameter.clamp in the worker, so that a host reads back the value in use. NaN gives 0. */
    const VampParameterDescriptor *parameter = PARAMETERS[index];
    float inside = value > parameter->maxValue ? parameter->maxValue : value > 0 ? value : 0;
    if (parameter->isQuantized) inside = (float)(int)(inside + 0.5);
    ((Plugin *)handle)->setup.parameters[index] = inside;
}

static VampFeatureList *process(void *handle, const float *const *buffers, int sec, int nsec) {
    Plugin *plugin = handle;
    Worker *worker = &plugin->worker;
    double timestamp = sec + nsec / 1e9;
    size_t bytes = plugin->setup.step_size * sizeof(float);
    features_clear(plugin->features);
    worker_begin(worker, MESSAGE_PROCESS, sizeof timestamp + plugin->setup.channels * bytes);
    worker_write(worker, &timestamp, sizeof timestamp);
    for (unsigned channel = 0; channel < plugin->setup.channels; channel++)
        worker_write(worker, buffers[channel], bytes);
    return plugin->features;
}

static VampFeatureList *get_remaining_features(void *handle) {
    Plugin *plugin = handle;
    size_t length;
    features_clear(plugin->features);
    const uint32_t outputs = OUTPUT_COUNT;
    if (worker_begin(&plugin->worker, MESSAGE_FINISH, sizeof outputs))
        worker_write(&plugin->worker, &outputs, sizeof outputs);
    unsigned char *payload = worker_reply(&plugin->worker, MESSAGE_FEATURES, &length);
    if (payload && !features_parse(plugin->features, payload, length))
        worker_fail(&plugin->worker, "the Python worker's features are garbled");
    free(payload);
    return plugin->features;
}

static VampOutputDescriptor *get_output(void *handle, unsigned index) {
    (void)handle;
    return index < OUTPUT_COUNT ? (VampOutputDescriptor *)&OUTPUTS[index] : NULL;
}

static unsigned current_program(void *handle) { return (void)handle, 0; }
static unsigned block_size(void *handle) { return (void)handle, PREFERRED_BLOCK_SIZE; }
static unsigned min_channels(void *handle) { return (void)handle, 1; }
static unsigned max_channels(void *handle) { return (void)handle, MAX_CHANNELS; }
static unsigned output_count(void *handle) { return (void)handle, OUTPUT_COUNT; }
static void select_program(void *handle, unsigned program) { (void)handle, (void)program; }
/* Descriptors are static, and features belong to the plugin until its next call. */
static void release_output(VampOutputDescriptor *output) { (void)output; }
static void release_features(VampFeatureList *lists) { (void)lists; }

static const VampPluginDescriptor DESCRIPTOR = {
    .vampApiVersion = API_VERSION,
    .identifier = PLUGIN_IDENTIFIER,
    .name = PLUGIN_NAME,
    .description = PLUGIN_DESCRIPTION,
    .maker = PLUGIN_MAKER,
    .pluginVersion = PLUGIN_VERSION,
    .copyright = PLUGIN_COPYRIGHT,
    .parameterCount = PARAMETER_COUNT,
    .parameters = PARAMETERS,
    .instantiate = instantiate,
    .cleanup = cleanup,
    .initialise = initialise,
    .reset = reset,
    .getParameter = get_parameter,
    .setParameter = set_parameter,
    .getCurrentProgram = current_program,
    .selectProgram = select_program,
    .getPreferredStepSize = block_size,
    .getPreferredBlockSize = block_size,
    .getMinChannelCount = min_channels,
    .getMaxChannelCount = max_channels,
    .getOutputCount = output_count,
    .getOutputDescriptor = get_output,
    .releaseOutputDescriptor = release_output,
    .process = process,
    .getRemainingFeatures = get_remaining_features,
    .releaseFeatureSet = release_features,
};

EXPORTED const VampPluginDescriptor *vampGetPluginDescriptor(unsigned host_version, unsigned index) {
    return host_version >= API_VERSION && index == 0 ? &DESCRIPTOR : NULL;
}
