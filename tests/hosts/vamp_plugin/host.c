/* Built against the SDK's own header: runs two recordings, and prints how many features came. */
#include <dirent.h>
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <vamp/vamp.h>

static int open_files(void) {
    int count = 0;
    DIR *folder = opendir("/dev/fd");
    while (readdir(folder)) count++;
    closedir(folder);
    return count;
}

int main(int argc, char **argv) {
    static float samples[11025] = {1, -1, 1};
    const float *channels[] = {samples};
    void *library = dlopen(argv[argc - 1], RTLD_NOW);
    const VampPluginDescriptor *plugin =
        ((VampGetPluginDescriptorFunction)dlsym(library, "vampGetPluginDescriptor"))(2, 0);
    int files = open_files();
    VampPluginHandle handle = plugin->instantiate(plugin, 22050);
    int ready = plugin->initialise(handle, 1, 11025, 11025);
    for (int recording = 0; ready && recording < 2; recording++) {
        if (recording) plugin->reset(handle);
        for (int i = 0; i < 24; i++)
            plugin->releaseFeatureSet(plugin->process(handle, channels, i / 2, i % 2 * 500000000));
        VampFeatureList *lists = plugin->getRemainingFeatures(handle);
        volatile double read_all = 0;
        unsigned total = 0;
        for (unsigned output = 0; output < plugin->getOutputCount(handle); output++)
            for (unsigned i = 0, n = lists[output].featureCount; i < n; i++, total++) {
                VampFeatureUnion *features = lists[output].features;
                read_all += strlen(features[i].v1.label) + features[n + i].v2.hasDuration;
                for (unsigned k = 0; k < features[i].v1.valueCount; k++)
                    read_all += features[i].v1.values[k];
            }
        printf("%u\n", total);
        plugin->releaseFeatureSet(lists);
    }
    plugin->cleanup(handle);
    return open_files() != files || waitpid(-1, NULL, WNOHANG) != -1;
}
