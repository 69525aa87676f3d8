using System.Globalization;
using System.Reflection;
using GridResilience.Grids;

namespace GridResilience.FullModel.Devices;

/// <summary>
/// The supported models. A model's name in a <c>.dyr</c> file is its type's, and its values are its constructor's.
/// </summary>
internal static class ModelCatalogue
{
    /// <summary>A code or a bus must be smaller than this, because a double holds every whole number up to there.</summary>
    private const double MostWholeNumber = 1e15;

    private static readonly Type[] Models =
    [
        typeof(Gencls), typeof(Genrou), typeof(Genroe), typeof(Gensal), typeof(Gensae), typeof(Gentpj1),
        typeof(Sexs), typeof(Scrx), typeof(Exdc1), typeof(Exdc2), typeof(Ieeex1), typeof(Ieeet1), typeof(Ieeet2),
        typeof(Esdc1a), typeof(Esdc2a), typeof(Dc4b), typeof(Exst1), typeof(Esst1a), typeof(Esst3a), typeof(Esst4b),
        typeof(Exac1), typeof(Exac2), typeof(Esac1a), typeof(Esac6a), typeof(Expic1), typeof(Ieeevc),
        typeof(Tgov1), typeof(Ieeeg1), typeof(Wsieg1), typeof(Ieesgo), typeof(Gast), typeof(Hygov), typeof(Ggov1),
        typeof(Degov), typeof(Degov1),
        typeof(Ieeest), typeof(St2cut), typeof(Stab1), typeof(Stab2a), typeof(Pss2a), typeof(Pss2b), typeof(Pss2c),
        typeof(Regca1), typeof(Reeca1), typeof(Reecb1), typeof(Reecc1), typeof(Repca1), typeof(Dera1), typeof(Regfma1),
        typeof(Wtara1), typeof(Wtpta1), typeof(Wttqa1), typeof(Wtdta1),
        typeof(Csvgn1), typeof(Ieel),
    ];

    /// <summary>
    /// A load model's name ends with the loads that it is for: those of a bus, an owner, a zone, an area, or all.
    /// </summary>
    public static IReadOnlyList<string> LoadScopes { get; } = ["BL", "OW", "ZN", "AR", "AL"];

    /// <summary>PSS/E's families of load models, of which motors and composite loads are not supported.</summary>
    private static readonly string[] LoadFamilies = ["IEEL", "LDFR", "EXTL", "CIM5", "CIM6", "CIMW", "CLOD", "CMLD", "ACMT"];

    private static readonly OrderedDictionary<string, ConstructorInfo> Constructors = new(
        from model in Models
        from scope in model.IsAssignableTo(typeof(ILoad)) ? LoadScopes : [""]
        select KeyValuePair.Create(model.Name.ToUpperInvariant() + scope, model.GetConstructors().Single()));

    public static IEnumerable<string> Names => Constructors.Keys;

    public static bool Supports(string model) => Constructors.ContainsKey(model);

    /// <summary>Whether a model, supported or not, is one for loads.</summary>
    public static bool IsForLoads(string model) =>
        model.Length >= 6 && LoadFamilies.Contains(model[..4]) && LoadScopes.Contains(model[4..6]);

    public static string[] NamesOfValues(string model) =>
        Array.ConvertAll(Constructors[model].GetParameters(), each => each.Name!);

    /// <summary>A record with one of its values changed.</summary>
    public static DynamicRecord With(DynamicRecord record, string name, double value)
    {
        var at = Array.IndexOf(NamesOfValues(record.Model), name);
        return record with { Values = record.Values.SetItem(at, value), Words = record.Words.Remove(at) };
    }

    /// <summary>Whether a model, supported or not, is known to have an id at this place among its values.</summary>
    public static bool IsId(string model, int position) =>
        Constructors.GetValueOrDefault(model)?.GetParameters().ElementAtOrDefault(position)?.ParameterType == typeof(string);

    /// <summary>The model of a supported record.</summary>
    /// <exception cref="InputException">The record has too few or too many values, or one that is not a number.</exception>
    public static IModel Create(DynamicRecord record)
    {
        var constructor = Constructors[record.Model];
        var (parameters, values) = (constructor.GetParameters(), record.Values);
        if (values.Length > parameters.Length || values.Length < parameters.Count(parameter => !parameter.IsOptional))
        {
            throw new InputException(
                Invariant($"{record.Place}: {record.Model} has {parameters.Length} values after its bus, model and id, ")
                + Invariant($"and this record has {values.Length}. ")
                + $"They are {string.Join(", ", parameters.Select(p => p.Name))}. "
                + "Look for one that is missing, a decimal comma, or a lost '/'.");
        }
        return (IModel)constructor.Invoke(Array.ConvertAll(parameters, parameter =>
            parameter.Position < values.Length ? Argument(record, parameter) : parameter.DefaultValue));
    }

    /// <summary>A double, or a long for a code or a bus, or a string for an id.</summary>
    private static object Argument(DynamicRecord record, ParameterInfo parameter)
    {
        var (value, isWhole) = (record.Values[parameter.Position], parameter.ParameterType == typeof(long));
        if (parameter.ParameterType == typeof(string))
            return record.Words.GetValueOrDefault(parameter.Position) ?? Invariant($"{value}");
        if (isWhole ? double.IsInteger(value) && Math.Abs(value) < MostWholeNumber : double.IsFinite(value))
            return Convert.ChangeType(value, isWhole ? TypeCode.Int64 : TypeCode.Double, CultureInfo.InvariantCulture);
        throw new InputException(
            Invariant($"{record.Place}: value {parameter.Position + 1} of {record.Model}, {parameter.Name}, ")
            + (isWhole ? "is not a whole number. Give one, such as 0." : "is not a number. Give one, like 6.5 or 0.6E-01."));
    }
}
