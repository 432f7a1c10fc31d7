// Times the class that `faust -lang cpp` has written to reverb.h, as benches/measure times a patch.

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <faust/dsp/dsp.h>
#include <faust/gui/UI.h>
#include <faust/gui/meta.h>
#include <vector>

#include "reverb.h"

constexpr int RATE = 48000, BLOCK = 128, STRETCH = 1 << 17;

int main() {
    AVOIDDENORMALS;
    static mydsp reverb;
    static float input[2][STRETCH], output[2][BLOCK];
    if (std::fread(input, sizeof input, 1, std::fopen("in.f32", "rb")) != 1) return 1;
    reverb.init(RATE);
    std::vector<float> heard;
    double least = 1e9;
    for (int round = 0; round < 4; round++) {
        std::clock_t start = std::clock();
        for (int frame = 0; frame < STRETCH; frame += BLOCK) {
            float *inputs[] = {input[0] + frame, input[1] + frame}, *outputs[] = {output[0], output[1]};
            reverb.compute(BLOCK, inputs, outputs);
            for (int at = 0; round == 0 && at < 2 * BLOCK; at++) heard.push_back(output[at % 2][at / 2]);
        }
        if (round > 0) least = std::min(least, double(std::clock() - start) / CLOCKS_PER_SEC);
    }
    std::fwrite(heard.data(), sizeof(float), heard.size(), std::fopen("heard.f32", "wb"));
    std::printf("%g\n", least * RATE / STRETCH);
}
