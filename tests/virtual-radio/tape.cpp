#include "tape.hpp"

#include <algorithm>

template <typename Visit> void Tape::forRuns(Tick from, Tick to, Visit visit)
{
    for (Tick tick = from; tick < to;)
    {
        const Tick place = tick & (length - 1), count = std::min(to - tick, length - place);
        visit(place, tick - from, int(count));
        tick += count;
    }
}

void Tape::write(Tick tick, const Piece& piece, int count)
{
    if (end > 0)
        erase(std::max(end, tick - length), tick);
    forRuns(tick, tick + count, [&](Tick place, Tick done, int run) {
        std::copy_n(piece.re + done, run, &ring[place]);
        std::copy_n(piece.im + done, run, &ring[length + place]);
    });
    end = std::max(end, tick + count);
}

void Tape::erase(Tick from, Tick to)
{
    forRuns(from, to, [&](Tick place, Tick, int run) {
        std::fill_n(&ring[place], run, 0.f);
        std::fill_n(&ring[length + place], run, 0.f);
    });
}

void Tape::read(Tick from, int count, float* re, float* im) const
{
    const Tick first = std::max(from, end - length), last = std::min(from + count, end);
    if (last - first < count)
        std::fill_n(re, count, 0.f), std::fill_n(im, count, 0.f);
    forRuns(first, last, [&](Tick place, Tick done, int run) {
        std::copy_n(&ring[place], run, re + (first - from) + done);
        std::copy_n(&ring[length + place], run, im + (first - from) + done);
    });
}

double Tape::energy(Tick from, Tick to) const
{
    double sum = 0;
    forRuns(std::max(from, end - length), std::min(to, end),
            [&](Tick place, Tick, int run) { sum += energyOf(&ring[place], &ring[length + place], run); });
    return sum;
}
