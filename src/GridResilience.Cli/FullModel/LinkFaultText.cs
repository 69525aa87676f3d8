using System.Globalization;
using GridResilience.FullModel;
using GridResilience.Matpower;
using GridResilience.Reports;

namespace GridResilience.Cli;

/// <summary>Reads faults on links, such as <c>4 forge 0.5 at 0.6 from 20 + 3 loss 1 from 50 to 60</c>.</summary>
internal static class LinkFaultText
{
    public static LinkFault[] Parse(string text, string flag) => Array.ConvertAll(text.Split(" + "), part =>
        Of(part.Split(' ', StringSplitOptions.RemoveEmptyEntries)) ?? throw new InputException(
            $"{flag} has '{TextFile.Excerpt(part.Trim())}'. Give a PMU's bus, then 'noise DEGREES', 'delay S', 'loss SHARE', "
            + "'freeze', 'invert' or 'forge AMPLITUDE at HZ', and perhaps 'from S' and 'to S'. Join several with ' + '."));

    private static LinkFault? Of(string[] words)
    {
        if (words is not [var bus, var name, .. var rest] || GuardWords.Faults.Parse(name) is not { } kind
            || !long.TryParse(bus, NumberStyles.None, CultureInfo.InvariantCulture, out var sensor)) return null;
        var hasSize = kind is not (LinkFaultKind.Freeze or LinkFaultKind.Invert);
        var values = new Dictionary<string, double>();
        foreach (var pair in (hasSize ? rest.Prepend("") : rest).Chunk(2))
        {
            if (pair is not [("" or "at" or "from" or "to") and var word, var number]
                || !double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
                || !values.TryAdd(word, value)) return null;
        }
        return values.ContainsKey("at") != (kind == LinkFaultKind.Forge) ? null : new(sensor, kind, values.GetValueOrDefault(""))
        {
            Hz = values.GetValueOrDefault("at"),
            FromSeconds = values.GetValueOrDefault("from"),
            UntilSeconds = values.GetValueOrDefault("to", double.PositiveInfinity),
        };
    }
}
