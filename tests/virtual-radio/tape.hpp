#pragma once

#include "kernels.hpp"

#include <cstdlib>
#include <memory>

// What one transmitter's amplifier gives out, by the tick at which it does.
class Tape
{
public:
    static constexpr Tick length = 1 << 19;

    void write(Tick tick, const Piece& piece, int count);
    void erase(Tick from, Tick to);
    // Zeros where nothing was written.
    void read(Tick from, int count, float* re, float* im) const;
    double energy(Tick from, Tick to) const;

    Tick end = 0;

private:
    // Calls visit(place in the ring, samples so far, count) for the unbroken runs of a stretch.
    template <typename Visit> static void forRuns(Tick from, Tick to, Visit visit);

    // The system hands out zeroed pages only as they are touched.
    std::unique_ptr<float[], void (*)(void*)> ring{static_cast<float*>(std::calloc(2 * length, sizeof(float))), std::free};
};
