using System.Numerics;
using GridResilience.FullModel.Plant;

namespace GridResilience.FullModel.Modes;

/// <summary>
/// The weak modes of one operating point, as a start for another of the same grid: its next snapshot, or another scenario. Units
/// are matched by their bus and id, so the two may differ in their lines and in the units that run.
/// </summary>
internal sealed class KnownModes(PlantModel plant, Mode[] modes)
{
    /// <summary>A plant is of another grid unless the known one has this part of its states.</summary>
    private const double LeastShared = 0.9;

    private readonly Dictionary<DeviceKey, int> _firstStates = KeysOf(plant).Zip(plant.Equations.FirstStates)
        .DistinctBy(each => each.First).ToDictionary();

    public Mode[] Modes => modes;

    /// <summary>The modes with their vectors on another plant's states; null if that is of another grid.</summary>
    public Mode[]? Onto(PlantModel other)
    {
        var shared = KeysOf(other).Zip(other.Equations.FirstStates).Where(each => _firstStates.ContainsKey(each.First))
            .Select(each => (From: _firstStates[each.First], To: each.Second, each.First.States)).ToArray();
        Complex[] Moved(Complex[] vector)
        {
            var moved = new Complex[other.Equations.Size];
            foreach (var (from, to, states) in shared) Array.Copy(vector, from, moved, to, states);
            return moved;
        }
        return shared.Sum(each => each.States) < LeastShared * other.StateCount ? null
            : Array.ConvertAll(modes, mode => new Mode(mode.Value, Moved(mode.Right), Moved(mode.Left)));
    }

    private static IEnumerable<DeviceKey> KeysOf(PlantModel plant) => plant.DeviceNames.Select((name, k) =>
        new DeviceKey(name.Bus, name.Id, k < plant.Units.Length, plant.Devices[k].Tape.States.Length));

    private sealed record DeviceKey(long Bus, string Id, bool IsUnit, int States);
}
