using System.Security.Cryptography;
using GridResilience.Design;
using GridResilience.Matpower;
using Microsoft.Extensions.Configuration;

namespace GridResilience.Host.Settings;

/// <summary>The part of a grid's design options that comes from files, and the key that stands for all of them.</summary>
internal static class DesignSettings
{
    private static readonly string[] Groups =
        [nameof(GridSettings.Design), nameof(GridSettings.Machines), nameof(GridSettings.Equipment)];

    /// <summary>What only an angle design uses.</summary>
    public static ImmutableArray<string> AngleSettings { get; } =
        [.. Groups, nameof(GridSettings.K1File), nameof(GridSettings.ContingenciesFile)];

    /// <param name="grid">The settings as they were bound.</param>
    /// <param name="layers">The sections that they came from, each overriding the one before.</param>
    /// <exception cref="InputException">A file is missing or at fault.</exception>
    public static GridSettings Completed(GridSettings grid, params IConfigurationSection[] layers)
    {
        if (grid.Damping is { } damping) return Completed(grid, damping, layers);
        var digests = new List<string>();
        T? Read<T>(string? path, Func<string, T> read)
        {
            if (string.IsNullOrEmpty(path)) return default;
            digests.Add(Digest(path));
            return read(path);
        }
        var (equipment, (buses, places)) = (grid.Equipment, Read(grid.Equipment.ControlledFile, LimitFiles.Controlled));
        var limits = new GainLimits
        {
            MaxLinks = equipment.MaxLinks,
            MaxGain = equipment.MaxGain,
            Links = Read(equipment.LinksFile, LimitFiles.Links),
            Controlled = buses,
            ControlledPlaces = places,
        };
        var design = grid.Design with
        {
            Limits = limits == new GainLimits() ? null : limits,
            K1 = Read(grid.K1File, MatrixFile.Read),
            Contingencies = Read(grid.ContingenciesFile, ContingencyFile.Read),
        };
        // Machine data is matched to each snapshot's generators, so only the file's presence can be checked now.
        var machines = grid.Machines.Source == MachineRequest.OwnTable ? null : Read(grid.Machines.Source, path => path);
        var key = string.Join(' ', Given(layers, Groups).Concat(digests));
        return grid with { Design = design, DesignKey = key, DynamicsPath = machines };
    }

    private static GridSettings Completed(GridSettings grid, DampingSettings damping, IConfigurationSection[] layers)
    {
        try
        {
            damping = damping.Completed(grid.RunLimitSeconds);
        }
        catch (InputException fault)
        {
            throw new InputException(
                $"The settings under {layers[^1].Path}:Damping are at fault. {SettingNames.Spell(fault.Message, grid)}", fault);
        }
        var key = Given(layers, [nameof(GridSettings.Damping)]).Concat(damping.Files.Select(Digest));
        var path = damping.Dynamics;
        var isFile = !damping.IsTypical && path != MachineRequest.OwnTable && File.Exists(path);
        return grid with { Damping = damping, DesignKey = string.Join(' ', key), DynamicsPath = isFile ? path : null };
    }

    private static string Digest(string path) => Convert.ToHexStringLower(SHA256.HashData(TextFile.ReadBytes(path).Span));

    /// <summary>Only what was given counts, so that an option added by a later version changes no key.</summary>
    private static IEnumerable<string> Given(IConfigurationSection[] layers, string[] groups)
    {
        var options = new SortedDictionary<string, string>(StringComparer.Ordinal);
        foreach (var layer in layers)
        {
            foreach (var (key, value) in layer.AsEnumerable(makePathsRelative: true))
            {
                if (value is not null && groups.Contains(key.Split(':')[0], StringComparer.OrdinalIgnoreCase))
                    options[key.ToLowerInvariant()] = value;
            }
        }
        return options.Select(option => $"{option.Key}={option.Value}");
    }
}
