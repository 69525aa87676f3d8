using System.Globalization;
using GridResilience.Grids;

namespace GridResilience.Security;

internal enum ElementKind
{
    Branch,
    Generator,
    Link,
    Station,
    Actuator,
    AllLinks,
}

/// <summary>One thing that is lost: a branch by its row, or by its buses and circuit id, and the others by their buses.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Number">A branch's row, or a bus.</param>
/// <param name="OtherBus">The second bus of a link, or of a branch that is named by its buses; otherwise 0.</param>
/// <param name="Id">A circuit's id, or that of one unit at a bus.</param>
internal sealed record Element(ElementKind Kind, long Number, long OtherBus = 0, string? Id = null)
{
    internal Element Undirected => Kind == ElementKind.Link && Number > OtherBus ? new(Kind, OtherBus, Number) : this;

    public static Element? Parse(string text)
    {
        var words = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        long[] numbers = [.. words.Skip(1)
            .Select(word => long.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out var n) ? n : 0)];
        var id = words.LastOrDefault()?.Trim('\'', '"').ToUpperInvariant() is { Length: > 0 and <= 12 } last
            && !last.Any(char.IsControl) ? last : null;
        return (words.FirstOrDefault()?.ToLowerInvariant(), numbers) switch
        {
            ("branch", [> 0 and var row]) => new(ElementKind.Branch, row),
            ("branch", [> 0 and var from, > 0 and var to, _]) when id is not null => new(ElementKind.Branch, from, to, id),
            ("generator", [> 0 and var bus]) => new(ElementKind.Generator, bus),
            ("generator", [> 0 and var bus, _]) when id is not null => new(ElementKind.Generator, bus, 0, id),
            ("station", [> 0 and var bus]) => new(ElementKind.Station, bus),
            ("actuator", [> 0 and var bus]) => new(ElementKind.Actuator, bus),
            ("link", [> 0 and var a, > 0 and var b]) when a != b => new(ElementKind.Link, a, b),
            ("all", [_]) when id == "LINKS" => new(ElementKind.AllLinks, 0),
            _ => null,
        };
    }

    public override string ToString() => Kind == ElementKind.AllLinks ? "all links"
        : Invariant($"{Kind.ToString().ToLowerInvariant()} {Number}{(OtherBus > 0 ? Invariant($" {OtherBus}") : "")} {Id}")
        .TrimEnd();

    /// <summary>The same element, a branch by its row.</summary>
    /// <exception cref="InputException">The grid has no such branch, bus or unit.</exception>
    public Element On(Grid grid, string place)
    {
        InputException Absent(FormattableString cause) => new($"{place}there is no {this}{Invariant(cause)}");
        if (Kind == ElementKind.AllLinks) return this;
        if (Kind == ElementKind.Branch && Id is null)
            return Number <= grid.Branches.Length ? this
                : throw Absent($". Name a branch by its row in the case, from 1 to {grid.Branches.Length}.");
        if (Array.Find([Number, OtherBus], bus => bus > 0 && !grid.BusRows.ContainsKey(bus)) is > 0 and var unknown)
            throw Absent($": bus {unknown} is not in the case. Give the number of a bus that is.");
        if (Kind is not (ElementKind.Branch or ElementKind.Generator)) return this;

        var ids = Kind == ElementKind.Branch ? grid.CircuitIds() : grid.UnitIds();
        int[] rows =
            [.. Enumerable.Range(0, ids.Length).Where(row => Kind == ElementKind.Generator ? grid.Generators[row].Bus == Number
            : (grid.Branches[row].From, grid.Branches[row].To) is var ends
            && (ends == (Number, OtherBus) || ends == (OtherBus, Number)))];
        if (rows.Length == 0)
        {
            throw Kind == ElementKind.Branch ? Absent($": no branch joins those buses. Name it by its two ends, or by its row.")
                : Absent($": bus {Number} has no generator. Give the number of a generator bus.");
        }
        if (Id is not null && !rows.Any(row => ids[row] == Id))
            throw Absent($". Give one of the ids there: {string.Join(", ", rows.Take(20).Select(row => ids[row]))}.");
        return Kind == ElementKind.Branch ? new Element(Kind, rows.First(row => ids[row] == Id) + 1) : this;
    }
}
