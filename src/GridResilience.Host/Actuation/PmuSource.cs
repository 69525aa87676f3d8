using System.Globalization;
using System.Text.RegularExpressions;
using GridResilience.Pmu.Frames;
using GridResilience.Pmu.Streams;

namespace GridResilience.Host.Actuation;

/// <summary>Where a bus's voltage is in a stream's frames.</summary>
internal readonly record struct BusChannel(long Bus, int Pmu, int Phasor);

/// <summary>A stream that a controller reads, with the buses that the user has given its PMUs.</summary>
internal sealed partial class PmuSource
{
    /// <summary>Each stream is a connection of its own. More PMUs than this come through a concentrator.</summary>
    private const int MostStreams = 100;

    /// <summary>Five frames in a period of the fastest swing.</summary>
    private const int LeastFramesPerSecond = 10;

    private readonly (long Bus, ushort? IdCode)[] _named;

    private PmuSource(PmuAddress address, (long, ushort?)[] named) => (Address, Client, _named) = (address, new(address), named);

    public PmuAddress Address { get; }

    public PmuClient Client { get; }

    /// <summary>A stream that is given several times, for several of its PMUs, is read once.</summary>
    /// <exception cref="InputException">An address cannot be read.</exception>
    public static PmuSource[] AllOf(IReadOnlyList<string> texts)
    {
        if (texts.Count is 0 or > MostStreams)
            throw new InputException(Invariant($"`Pmu` is given {texts.Count} times. Give 1 to {MostStreams} streams."));
        return [.. from text in texts
            let prefix = Prefix().Match(text)
            group prefix by PmuAddress.Parse(text[prefix.Length..]) into same
            select new PmuSource(same.Key, [.. same.Where(prefix => prefix.Success).Select(prefix => (Whole(prefix.Groups[1]),
                !prefix.Groups[2].Success ? (ushort?)null : Whole(prefix.Groups[2]) is <= ushort.MaxValue and var code
                    ? (ushort)code
                    : throw new InputException($"`Pmu` has the id code {prefix.Groups[2].Value}. Give one up to 65535.")))])];
    }

    /// <summary>The buses of a configuration, and why any PMU that the user asked for cannot be used.</summary>
    public (BusChannel[] Channels, string? Problem) Map(Configuration configuration)
    {
        if (configuration.FramesPerSecond < LeastFramesPerSecond)
            return ([], Invariant(
                $"It has {configuration.FramesPerSecond:G3} frames a second, and at least {LeastFramesPerSecond} are needed."));
        var pmus = configuration.Pmus;
        if (pmus.Length > 1 && _named.Any(each => each.IdCode is null))
            return ([], Invariant($"It has {pmus.Length} PMUs. Say which is meant, as BUS:IDCODE=ADDRESS."));
        var wanted = _named is []
            ? pmus.Select((pmu, k) =>
                (Bus: Station().Match(pmu.Station) is { Success: true } name ? Whole(name.Groups[1]) : pmu.IdCode, Pmu: k))
            : _named.Select(each => (each.Bus, Pmu: pmus.ToList().FindIndex(pmu => pmu.IdCode == (each.IdCode ?? pmu.IdCode))));
        BusChannel[] all =
            [.. wanted.Select(each => new BusChannel(each.Bus, each.Pmu, each.Pmu < 0 ? -1 : VoltageOf(pmus[each.Pmu])))];
        long[] lacking = [.. all.Where(each => each.Phasor < 0).Select(each => each.Bus)];
        return (Array.FindAll(all, each => each.Phasor >= 0),
            lacking is [] ? null : $"It has no PMU with a voltage for bus {Reports.Caveats.Some(lacking, 8)}.");
    }

    /// <summary>The first voltage that is marked as positive sequence, or else the first voltage.</summary>
    private static int VoltageOf(PmuConfiguration pmu) =>
        pmu.Phasors.Index().Where(each => !each.Item.IsCurrent && each.Item.Component is not (0 or 2))
        .OrderBy(each => each.Item.Component != PhasorChannel.PositiveSequence).Select(each => each.Index).DefaultIfEmpty(-1)
            .First();

    private static long Whole(Group digits) => long.Parse(digits.Value, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^([0-9]{1,15})(?::([0-9]{1,15}))?=")]
    private static partial Regex Prefix();

    [GeneratedRegex(@"^\s*(?:bus[ _]?)?([0-9]{1,15})\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex Station();
}
