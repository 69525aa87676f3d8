using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The entries that a candidate's slots stand for. K1's and K2's slots for one actuator and sensor are one entry.
/// </summary>
internal sealed class GainPattern
{
    public GainPattern(DampingProblem problem, Candidate candidate)
    {
        Slot[] distinct = [.. candidate.Slots.Select(slot => slot with { Gain = 0 }).Distinct()];
        (Slots, Actuators) = (candidate.Slots, candidate.Actuators);
        Full = Array.ConvertAll(distinct, slot => problem.EntryOf(slot, new(1), 0));
        Places = Array.ConvertAll(distinct, slot => (Array.IndexOf(Actuators, slot.Actuator), slot.Sensor));
        IndexOf = Full.Index().ToDictionary(each => (each.Item.Actuator, each.Item.Sensor), each => each.Index);
        EntryOf = Array.ConvertAll(Slots, slot => Array.IndexOf(distinct, slot with { Gain = 0 }));
        ActuatorKey = string.Join(' ', Actuators);
    }

    public Slot[] Slots { get; }

    public int[] Actuators { get; }

    public string ActuatorKey { get; }

    /// <summary>Each entry as a plain gain at its actuator's limit.</summary>
    public GainEntry[] Full { get; }

    /// <summary>Each entry's places in a channel of these actuators.</summary>
    public (int Actuator, int Sensor)[] Places { get; }

    /// <summary>By an entry's buses.</summary>
    public Dictionary<(long, long), int> IndexOf { get; }

    /// <summary>For each slot.</summary>
    public int[] EntryOf { get; }
}

/// <summary>What one loop closes round its channel: a setting for each entry of a pattern.</summary>
internal sealed record LoopGain(GainPattern Pattern, Setting[] Settings, double LatencySeconds, double CornerSeconds)
{
    public (int Actuator, int Sensor, Feed Feed)[] Feeds()
    {
        var feeds = new List<(int, int, Feed)>(Settings.Length);
        for (var k = 0; k < Settings.Length; k++)
        {
            var ((mean, lead), (actuator, sensor, limit)) = (Settings[k], Pattern.Full[k]);
            if (mean == 0 && lead == 0) continue;
            feeds.Add((Pattern.Places[k].Actuator, Pattern.Places[k].Sensor,
                Feed.Of(GainEntry.Of(actuator, sensor, (mean - lead) * limit, (mean + lead) * limit, CornerSeconds),
                    LatencySeconds)));
        }
        return [.. feeds];
    }

    /// <summary>What multiplies a lead at a mode, and what multiplies a link.</summary>
    public (Complex AllPass, Complex Delay) FactorsAt(Complex s) => (
        CornerSeconds == 0 ? 0 : (s * CornerSeconds - 1) * ComplexMath.Reciprocal(s * CornerSeconds + 1),
        LatencySeconds == 0 ? 1 : Complex.Exp(-s * LatencySeconds));
}
