using System.Numerics;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Plant;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Attacks;

/// <summary>
/// Finds the worst wave on some of a design's links: the linear response proposes it, and simulation tunes and measures it.
/// </summary>
internal sealed class Forger
{
    /// <summary>
    /// A wave asks for this many times the rating, so that it drowns the true signals and the power is nearly square.
    /// </summary>
    public const double Overdrive = 10;

    /// <summary>The first step in frequency, as a part of it.</summary>
    private const double Detuning = 0.015;

    /// <summary>These steps cover 15% of the frequency, more than saturation moves a resonance.</summary>
    private const int MostTuningSteps = 10;

    /// <summary>One more simulation is run only if it promises this share of the swing.</summary>
    private const double WorthwhileShare = 0.005;

    private readonly WaveResponse _response;
    private readonly DampingDesign _design;
    private readonly Simulator _simulator;

    public Forger(WaveResponse response, DampingDesign design)
    {
        (_response, _design) = (response, design);
        _simulator = new Simulator(response.Equilibrium, WideAreaControl.DevicesOf(response.Equilibrium.Plant, design.Scheme));
        Links = [.. design.Links.Where(link => PlaceOf(link.Actuator) >= 0 && response.Sensors.Contains(link.Sensor))
            .DistinctBy(link => (link.Actuator, Has(design.K1, link), Has(design.K2, link)))];
    }

    /// <summary>Any link of one gain saturates its actuator as well as another, so one stands for them all.</summary>
    public (long Actuator, long Sensor)[] Links { get; }

    /// <summary>The largest swing in MW that the linear response expects, and the wave for it.</summary>
    /// <param name="set">The forged links.</param>
    /// <param name="isOpposed">Whether the actuators that are not forged still damp. A large swing saturates them too.</param>
    public (double Mw, Forgery Wave) Expect(int[] set, bool isOpposed = true)
    {
        // A forged actuator gives a square wave, whose fundamental is 4/π, for its link's share of the time, and obeys no gain
        // then.
        var (drives, feeds) = (new double[_response.Actuators.Length], new List<GainEntry>());
        foreach (var (gain, share) in new[] { (_design.K1, _design.Schedule.Share), (_design.K2, 1 - _design.Schedule.Share) })
        {
            long[] forged = [.. set.Where(link => Has(gain, Links[link])).Select(link => Links[link].Actuator).Distinct()];
            foreach (var place in forged.Select(PlaceOf))
                drives[place] += share * 4 / Math.PI * _response.Actuators[place].RatingMw;
            feeds.AddRange(gain.Where(entry => isOpposed && !forged.Contains(entry.Actuator))
                .Select(entry => entry.Times(share)));
        }
        var (mw, hz, phases) = _response.Samples.Select(sample => Aligned(sample, feeds, drives)).MaxBy(each => each.Mw);
        return (mw, new Forgery(hz, set.Select(link => Links[link]).ToDictionary(link => link, link =>
            Complex.FromPolarCoordinates(Overdrive * _response.Actuators[PlaceOf(link.Actuator)].RatingMw,
                phases[PlaceOf(link.Actuator)]))));
    }

    /// <summary>The worst swing that simulation finds near the expected frequencies.</summary>
    public ForgedSwing Measure(int[] set, CancellationToken cancellation)
    {
        var (opposed, free) = (Expect(set).Wave, Expect(set, isOpposed: false).Wave);
        Forgery[] starts = Math.Abs(opposed.Hz / free.Hz - 1) < 2 * Detuning ? [opposed] : [opposed, free];
        var (wave, best) = starts.Select(start => (Wave: start, Swing: Follow(start, cancellation)))
            .MinBy(each => each.Swing.Score);
        ForgedSwing Beside(double part) => Follow(wave with { Hz = best.Hz * (1 + part) }, cancellation);
        if (best.IsLost) return best;

        // Climbs until the peak lies between two neighbours, and then tries the top of the parabola through the three.
        var (step, behind) = (-Detuning, (ForgedSwing?)null);
        for (var tries = 0; tries < MostTuningSteps && !best.IsLost; tries++)
        {
            var ahead = Beside(step);
            if (ahead.Score < best.Score) (behind, best) = (best, ahead);
            else if (behind is null) (behind, step) = (ahead, -step);
            else
            {
                var shift = (ahead.Mw - behind.Mw) / (2 * (2 * best.Mw - ahead.Mw - behind.Mw));
                return Math.Abs(shift * (ahead.Mw - behind.Mw)) / 4 > WorthwhileShare * best.Mw
                    && Beside(shift * step) is var top && top.Score < best.Score ? top : best;
            }
        }
        return best;
    }

    public ForgedSwing Follow(Forgery wave, CancellationToken cancellation) =>
        wave.Follow(_simulator, _design, _response.Lines, cancellation);

    /// <summary>
    /// With v = w − K·G·v for the waves w, a branch carries h·(I + K·G)⁻¹·w. The forger turns each wave so that they add up on
    /// the branch where that gives most.
    /// </summary>
    public (double Mw, double Hz, double[] Phases) Aligned(WaveSample sample, IEnumerable<GainEntry> gain, double[] drivesMw)
    {
        var (m, s) = (drivesMw.Length, new Complex(0, 2 * Math.PI * sample.Hz));
        var loop = Dense.Identity(2 * m);
        foreach (var entry in gain)
        {
            var (row, sensor) = (PlaceOf(entry.Actuator), Array.IndexOf(_response.Sensors, entry.Sensor));
            for (var a = 0; a < m && row >= 0 && sensor >= 0; a++)
            {
                // A complex number x + jy is the block [x −y; y x].
                var value = Feed.Of(entry, _design.Controller.LatencySeconds).At(s) * sample.Sensed[sensor][a];
                (loop[2 * row, 2 * a], loop[2 * row + 1, 2 * a]) =
                    (loop[2 * row, 2 * a] + value.Real, loop[2 * row + 1, 2 * a] + value.Imaginary);
                (loop[2 * row + 1, 2 * a + 1], loop[2 * row, 2 * a + 1]) = (loop[2 * row, 2 * a], -loop[2 * row + 1, 2 * a]);
            }
        }
        var factors = Lu.InPlace(loop);
        var demands = Array.ConvertAll(Ranking.Positions(m), a =>
        {
            var v = new double[drivesMw[a] == 0 ? 0 : 2 * m];
            if (v.Length == 0) return v;
            v[2 * a] = drivesMw[a];
            factors?.Solve(v);
            return v;
        });
        static Complex Carried(Complex[] mw, double[] v)
        {
            var sum = Complex.Zero;
            for (var a = 0; 2 * a < v.Length; a++) sum += mw[a] * new Complex(v[2 * a], v[2 * a + 1]);
            return sum;
        }
        var parts = sample.Flows.Select(flow => Array.ConvertAll(demands, v => Carried(flow.Mw, v)))
            .MaxBy(each => each.Sum(part => part.Magnitude)) ?? new Complex[m];
        return (parts.Sum(part => part.Magnitude), sample.Hz, Array.ConvertAll(parts, part => -part.Phase));
    }

    private static bool Has(ImmutableArray<GainEntry> gain, (long, long) link) =>
        gain.Any(entry => (entry.Actuator, entry.Sensor) == link);

    private int PlaceOf(long bus) => Array.FindIndex(_response.Actuators, actuator => actuator.Bus == bus);
}
