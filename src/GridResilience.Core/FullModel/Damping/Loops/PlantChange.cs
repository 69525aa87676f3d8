using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>How an outage has changed one of the intact grid's poles.</summary>
/// <param name="Place">Its place among the outage's poles.</param>
/// <param name="Shift">Of its eigenvalue, in 1/s.</param>
/// <param name="Seen">The length of the change in how the sensors see it.</param>
/// <param name="Driven">The length of the change in how the actuators drive it.</param>
internal sealed record PoleChange(int Place, Complex Shift, double Seen, double Driven);

/// <summary>How a plant between some terminals differs after an outage from the intact one.</summary>
internal sealed class PlantChange
{
    /// <summary>The response is known at a few points, and its change can peak between two by about this factor.</summary>
    public const double PeakFactor = 2;

    /// <summary>A pole that has moved by more than this part of its size is taken for another one.</summary>
    private const double MostShift = 0.1;

    public PlantChange(Terminals terminals, IntactLoops intact, FollowedModes followed)
    {
        (Poles, Changes) = (terminals.PolesOf(followed.Modes), new PoleChange?[intact.Poles.Length]);
        var isTaken = new bool[Poles.Length];
        void Pair(int before, int after)
        {
            if (Changes[before] is not null || isTaken[after]) return;
            (Changes[before], isTaken[after]) = (Between(intact.Poles[before], after, followed.Modes[after].Residual), true);
        }
        foreach (var (after, mode) in followed.Modes.Index().Where(each => each.Item.Origin >= 0)) Pair(mode.Origin, after);
        foreach (var (before, after) in (
            from before in Ranking.Positions(Changes.Length).Where(k => Changes[k] is null)
            from after in Ranking.Positions(Poles.Length).Where(k => !isTaken[k])
            let shift = (Poles[after].Value - intact.Poles[before].Value).Magnitude / Poles[after].Value.Magnitude
            where shift < MostShift
            orderby shift
            select (before, after)).ToArray()) Pair(before, after);
        Unpaired = [.. Poles.Where((_, after) => !isTaken[after]), .. intact.Poles.Where((_, before) => Changes[before] is null)];
        Samples =
        [
            .. from sample in terminals.Without(Poles, followed.Sweep).Zip(intact.Remainders, followed.Sweep.Contour.Points)
               where sample.First.Length > 0
               select (sample.Third.Magnitude, Dense.Of(terminals.Inputs.Length, terminals.Outputs.Length,
                   (actuator, sensor) => (sample.First[actuator][sensor] - sample.Second[actuator][sensor]).Magnitude)),
        ];
        Totals = TotalsOf(intact.Poles);
    }

    /// <summary>The outage's followed modes.</summary>
    public Pole[] Poles { get; }

    /// <summary>For each of the intact grid's; null if the outage has none like it.</summary>
    public PoleChange?[] Changes { get; }

    /// <summary>The poles that only one of the two plants has.</summary>
    public Pole[] Unpaired { get; }

    /// <summary>
    /// By ascending frequency, the size of the change in the rest of the response from each actuator to each sensor.
    /// </summary>
    public (double RadiansPerSecond, Dense Sizes)[] Samples { get; }

    /// <summary>Round each of those frequencies, the whole change in each sensor's response, summed over the actuators.</summary>
    public double[][] Totals { get; }

    public static double Length(IEnumerable<Complex> vector) =>
        Math.Sqrt(vector.Sum(entry => entry.Real * entry.Real + entry.Imaginary * entry.Imaginary));

    /// <summary>
    /// Each pole's change is taken at the usual distance of the other modes, and counts at the nearest sample. What is wrong in
    /// the residue of a mode that was carried over is in the samples already, since they come from the outage's whole model.
    /// </summary>
    private double[][] TotalsOf(Pole[] intact)
    {
        // With every actuator at a dead bus there is no response.
        if (Samples is []) return [];
        var totals = Array.ConvertAll(Samples,
            sample => sample.Sizes.TransposedTimes(Vectors.Of(sample.Sizes.Rows, _ => PeakFactor)));
        void Add(Pole pole, Func<int, int, double> residue)
        {
            var size = pole.Value.Magnitude;
            var nearest = Ranking.Positions(totals.Length).MinBy(k => Math.Abs(Math.Log(Samples[k].RadiansPerSecond / size)));
            var total = totals[nearest];
            for (var sensor = 0; sensor < total.Length; sensor++)
            {
                for (var actuator = 0; actuator < pole.Driven.Length; actuator++)
                    total[sensor] += residue(actuator, sensor) / (RitzPair.UsualDistance * size);
            }
        }
        foreach (var (before, change) in intact.Zip(Changes))
        {
            if (change is null) continue;
            var after = Poles[change.Place];
            var moved = change.Shift.Magnitude / (RitzPair.UsualDistance * before.Value.Magnitude);
            Add(before, (a, j) => (after.Driven[a] * after.Seen[j] - before.Driven[a] * before.Seen[j]).Magnitude
                + moved * before.DrivenSizes[a] * before.SeenSizes[j]);
        }
        foreach (var pole in Unpaired) Add(pole, (a, j) => pole.DrivenSizes[a] * pole.SeenSizes[j]);
        return totals;
    }

    /// <summary>
    /// A mode's two vectors share a free factor, which is chosen to make them like the intact ones. Those of a mode that was
    /// carried over are in doubt by its residual over the distance of the other modes.
    /// </summary>
    private PoleChange Between(Pole before, int place, double residual)
    {
        var after = Poles[place];
        var (seen, driven) = (Length(before.Seen), Length(before.Driven));
        var factor = Complex.FromPolarCoordinates(Math.Sqrt(Length(after.Seen) / seen * driven / Length(after.Driven)),
            ComplexMath.Dot(Array.ConvertAll(before.Seen, Complex.Conjugate), after.Seen).Phase);
        if (!Complex.IsFinite(factor) || factor == 0) factor = 1;
        var doubt = residual / (RitzPair.UsualDistance * after.Value.Magnitude);
        return new PoleChange(place, after.Value - before.Value,
            Length(after.Seen.Zip(before.Seen, (now, then) => now / factor - then)) + doubt * seen,
            Length(after.Driven.Zip(before.Driven, (now, then) => now * factor - then)) + doubt * driven);
    }
}
