// The peers that are libraries. Each prints its share of a core, and leaves its first stretch of sound in heard.f32.
//
//   peers zita INPUTS BLOCK LONGEST_PARTITION    in.f32 through filters.f32 to two ears
//   peers openal INPUTS BLOCK                    in.f32 as sources that circle at 90 degrees a second
//   peers spatialaudio INPUTS BLOCK              the same, through third-order ambisonics
#define AL_ALEXT_PROTOTYPES
#include <AL/al.h>
#include <AL/alc.h>
#include <AL/alext.h>
#include <spatialaudio/Ambisonics.h>
#include <zita-convolver.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

namespace {

constexpr int RATE = 48000;
constexpr long STRETCH = 1 << 17;

void require(bool holds, const char *otherwise) {
    if (!holds) throw std::runtime_error(otherwise);
}

// Rows of equal length, which repeat without end.
struct Rows {
    std::vector<float> values;
    long length;

    Rows(const char *file, int count) : values(std::filesystem::file_size(file) / 4), length(values.size() / count) {
        std::ifstream(file, std::ios::binary).read(reinterpret_cast<char *>(values.data()), 4 * values.size());
    }

    float *at(int row, long frame) { return &values[row * length + frame % length]; }
};

// `render` is given the number of a block's first frame, and fills the block with interleaved ears.
template <class Render> void report(int block, Render render) {
    std::vector<float> ears(2 * block);
    std::ofstream heard("heard.f32", std::ios::binary);
    long frame = 0;
    for (; frame < STRETCH; frame += block) {
        render(frame, ears.data());
        heard.write(reinterpret_cast<char *>(ears.data()), 4 * ears.size());
    }
    double least = INFINITY;
    for (long stretch = 2; stretch <= 4; stretch++) {
        const auto start = std::clock();
        for (; frame < stretch * STRETCH; frame += block) render(frame, ears.data());
        least = std::min(least, double(std::clock() - start) / CLOCKS_PER_SEC);
    }
    std::cout << "share: " << least * RATE / STRETCH << std::endl;
}

double azimuth(int source, int sources, long frame) {
    return 2 * M_PI * (double(source) / sources + 0.25 * frame / RATE);
}

void zita(Rows &sound, int inputs, int block, int longest) {
    // One of its convolvers takes only so many inputs.
    constexpr int MOST = Convproc::MAXINP;
    Rows filters("filters.f32", 2 * inputs);
    std::vector<Convproc> convolvers((inputs + MOST - 1) / MOST);
    for (int first = 0; first < inputs; first += MOST) {
        Convproc &convolver = convolvers[first / MOST];
        const int count = std::min(MOST, inputs - first);
        convolver.set_options(Convproc::OPT_FFTW_MEASURE | Convproc::OPT_VECTOR_MODE);
        require(!convolver.configure(count, 2, filters.length, block, block, longest, 1), "zita refuses these sizes");
        for (int path = 0; path < 2 * count; path++)
            convolver.impdata_create(path / 2, path % 2, 1, filters.at(2 * first + path, 0), 0, filters.length);
        convolver.start_process(0, SCHED_OTHER);
    }
    // It does not wait for its threads to start.
    std::this_thread::sleep_for(std::chrono::milliseconds(300));
    report(block, [&](long frame, float *ears) {
        for (int input = 0; input < inputs; input++)
            std::copy_n(sound.at(input, frame), block, convolvers[input / MOST].inpdata(input % MOST));
        std::fill_n(ears, 2 * block, 0);
        for (Convproc &convolver : convolvers) {
            convolver.process(true);
            const float *left = convolver.outdata(0), *right = convolver.outdata(1);
            for (int at = 0; at < block; at++) ears[2 * at] += left[at], ears[2 * at + 1] += right[at];
        }
    });
}

void openal(Rows &sound, int inputs, int block) {
    ALCdevice *device = alcLoopbackOpenDeviceSOFT(nullptr);
    const ALCint wishes[] = {ALC_FREQUENCY,        RATE,           ALC_FORMAT_CHANNELS_SOFT, ALC_STEREO_SOFT,
                             ALC_FORMAT_TYPE_SOFT, ALC_FLOAT_SOFT, ALC_MONO_SOURCES,         inputs,
                             ALC_HRTF_SOFT,        ALC_TRUE,       ALC_OUTPUT_LIMITER_SOFT,  ALC_FALSE, 0};
    alcMakeContextCurrent(alcCreateContext(device, wishes));
    ALCint is_binaural = 0;
    alcGetIntegerv(device, ALC_HRTF_SOFT, 1, &is_binaural);
    require(is_binaural, "OpenAL Soft has no HRTF");
    std::vector<ALuint> buffers(inputs), sources(inputs);
    alGenBuffers(inputs, buffers.data());
    alGenSources(inputs, sources.data());
    for (int input = 0; input < inputs; input++) {
        alBufferData(buffers[input], AL_FORMAT_MONO_FLOAT32, sound.at(input, 0), 4 * sound.length, RATE);
        alSourcei(sources[input], AL_BUFFER, buffers[input]);
        alSourcei(sources[input], AL_LOOPING, AL_TRUE);
    }
    alSourcePlayv(inputs, sources.data());
    report(block, [&](long frame, float *ears) {
        for (int input = 0; input < inputs; input++) {
            const double left = azimuth(input, inputs, frame);
            alSource3f(sources[input], AL_POSITION, -std::sin(left), 0, -std::cos(left));
        }
        alcRenderSamplesSOFT(device, ears, block);
    });
    alcCloseDevice(device);
}

void spatialaudio(Rows &sound, int inputs, int block) {
    constexpr int ORDER = 3;
    CBFormat field, part;
    CAmbisonicBinauralizer head;
    std::vector<CAmbisonicEncoder> encoders(inputs);
    unsigned taps = 0;
    require(head.Configure(ORDER, true, RATE, block, taps, "/usr/share/libmysofa/default.sofa"), "no SOFA file");
    field.Configure(ORDER, true, block);
    part.Configure(ORDER, true, block);
    for (CAmbisonicEncoder &encoder : encoders) encoder.Configure(ORDER, true, 0);
    std::vector<float> left(block), right(block);
    float *planes[] = {left.data(), right.data()};
    report(block, [&](long frame, float *ears) {
        field.Reset();
        for (int input = 0; input < inputs; input++) {
            encoders[input].SetPosition({float(azimuth(input, inputs, frame)), 0, 1});
            encoders[input].Refresh();
            encoders[input].Process(sound.at(input, frame), block, &part);
            field += part;
        }
        head.Process(&field, planes);
        for (int at = 0; at < block; at++) ears[2 * at] = left[at], ears[2 * at + 1] = right[at];
    });
}

} // namespace

int main(int count, char **words) {
    require(count >= 4, "run scripts/bench");
    const std::string peer = words[1];
    const int inputs = std::stoi(words[2]), block = std::stoi(words[3]);
    Rows sound("in.f32", inputs);
    if (peer == "openal") openal(sound, inputs, block);
    else if (peer == "spatialaudio") spatialaudio(sound, inputs, block);
    else zita(sound, inputs, block, count > 4 ? std::stoi(words[4]) : block);
}
