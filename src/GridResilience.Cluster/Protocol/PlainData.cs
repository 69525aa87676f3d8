using System.IO.Compression;
using System.Numerics;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using GridResilience.FullModel;
using GridResilience.Security;

namespace GridResilience.Cluster;

/// <summary>
/// Core's values as compressed JSON, field by field, so that a field that is added later cannot be left behind. Numbers keep
/// every bit. The bytes name no type, and only the same version reads them.
/// </summary>
internal static class PlainData
{
    /// <summary>Brotli's quality and the logarithm of its window. Higher qualities cost much time and save little.</summary>
    private const int Quality = 4, Window = 22;

    private static readonly JsonSerializerOptions Json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { ByFields } },
        Converters = { new ImmutableCollections(), new OutageLists() },
    };

    public static byte[] Write(object value, Type type)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(value, type, Json);
        var packed = new byte[BrotliEncoder.GetMaxCompressedLength(json.Length)];
        return BrotliEncoder.TryCompress(json, packed, out var length, Quality, Window) ? packed[..length]
            : throw new InvalidOperationException("Brotli has exceeded its own bound.");
    }

    public static byte[] Write<T>(T value) where T : notnull => Write(value, typeof(T));

    public static object Read(byte[] bytes, Type type)
    {
        using var json = new BrotliStream(new MemoryStream(bytes), CompressionMode.Decompress);
        return JsonSerializer.Deserialize(json, type, Json)!;
    }

    public static T Read<T>(byte[] bytes) => (T)Read(bytes, typeof(T));

    private static void ByFields(JsonTypeInfo contract)
    {
        var type = contract.Type;
        if (contract.Kind != JsonTypeInfoKind.Object || Nullable.GetUnderlyingType(type) is not null
            || (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(KeyValuePair<,>))) return;
        // The fields of a derived or a base class would be lost without a word.
        if (!type.IsSealed || (type.IsClass && type.BaseType != typeof(object))
            || !(type.Assembly == typeof(Job).Assembly || type == typeof(Complex) || type.IsAssignableTo(typeof(ITuple))))
            throw new NotSupportedException($"{type} is not plain data, and cannot be sent to a worker.");
        contract.Properties.Clear();
        contract.CreateObject = () => RuntimeHelpers.GetUninitializedObject(type);
        foreach (var field in type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic))
        {
            var property = contract.CreateJsonPropertyInfo(field.FieldType, field.Name.TrimStart('<').Split('>')[0]);
            (property.Get, property.Set) = (field.GetValue, field.SetValue);
            contract.Properties.Add(property);
        }
    }

    /// <summary>The serialiser has no form for an array that was never set, or for a dictionary whose keys are tuples.</summary>
    private sealed class ImmutableCollections : JsonConverterFactory
    {
        public override bool CanConvert(Type type) => ConverterOf(type) is not null;

        public override JsonConverter CreateConverter(Type type, JsonSerializerOptions options) =>
            (JsonConverter)Activator.CreateInstance(ConverterOf(type)!.MakeGenericType(type.GenericTypeArguments))!;

        private static Type? ConverterOf(Type type) => !type.IsGenericType ? null
            : type.GetGenericTypeDefinition() == typeof(ImmutableArray<>) ? typeof(Arrays<>)
            : type.GetGenericTypeDefinition() == typeof(ImmutableDictionary<,>) ? typeof(Dictionaries<,>)
            : null;
    }

    private sealed class Arrays<T>() : Through<ImmutableArray<T>, T[]?>(
        array => array.IsDefault ? null : [.. array], array => array is null ? default : [.. array]);

    private sealed class Dictionaries<TKey, TValue>() : Through<ImmutableDictionary<TKey, TValue>, KeyValuePair<TKey, TValue>[]>(
        dictionary => [.. dictionary], pairs => pairs.ToImmutableDictionary()) where TKey : notnull;

    /// <summary>The two usual lists are known by their identity.</summary>
    private sealed class OutageLists() : Through<OutageList, (string Name, ImmutableArray<Contingency> Listed)>(
        list => (list.Name, list.Listed),
        sent => Array.Find([OutageList.All, OutageList.Branches], usual => usual.Name == sent.Name)
            ?? OutageList.Of(sent.Listed));

    private abstract class Through<T, TSent>(Func<T, TSent> send, Func<TSent, T> receive) : JsonConverter<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options) =>
            receive(JsonSerializer.Deserialize<TSent>(ref reader, options)!);

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, send(value), options);
    }
}
