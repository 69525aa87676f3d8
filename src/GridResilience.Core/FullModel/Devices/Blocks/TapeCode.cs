using System.Collections.Concurrent;
using System.Reflection.Emit;

namespace GridResilience.FullModel.Devices;

/// <summary>
/// A tape's instructions as machine code, with the same results. Reading them one by one is several times as slow, since the
/// processor cannot foresee the next operation. Devices with the same models share the code, and each has its own numbers.
/// </summary>
internal sealed unsafe class TapeCode
{
    private static readonly ConcurrentDictionary<string, Lazy<Code>> Shared = [];

    private readonly Code _code;
    private readonly double[] _numbers;

    /// <param name="instructions">The instructions.</param>
    /// <param name="firstResult">The slot of the first one's result.</param>
    public TapeCode(Instruction[] instructions, int firstResult)
    {
        Term[] terms = [.. instructions.SelectMany(step => (Term[])[step.A, step.B])];
        _numbers = [.. terms.SelectMany(NumbersOf)];
        var form = string.Join(',', terms.Select(term => 4 * term.Slot + (IsScaled(term) ? 2 : 0) + (term.Offset != 0 ? 1 : 0))
            .Concat(instructions.Select(step => (int)step.Operation)).Append(firstResult));
        _code = Shared.GetOrAdd(form, _ => new(() => Emit(instructions, firstResult))).Value;
    }

    private delegate void Code(double* values, double* numbers);

    public void Run(double* values)
    {
        fixed (double* numbers = _numbers) _code(values, numbers);
    }

    private static bool IsScaled(Term term) => term.Scale != 1;

    /// <summary>In the order in which the code reads them.</summary>
    private static IEnumerable<double> NumbersOf(Term term)
    {
        if (IsScaled(term)) yield return term.Scale;
        if (term.Offset != 0) yield return term.Offset;
    }

    private static Code Emit(Instruction[] instructions, int firstResult)
    {
        var method = new DynamicMethod(nameof(Tape), null, [typeof(double*), typeof(double*)], typeof(TapeCode).Module);
        var (il, numbers) = (method.GetILGenerator(), 0);
        void Address(OpCode array, int index)
        {
            il.Emit(array);
            il.Emit(OpCodes.Ldc_I4, sizeof(double) * index);
            il.Emit(OpCodes.Add);
        }
        void Read(OpCode array, int index)
        {
            Address(array, index);
            il.Emit(OpCodes.Ldind_R8);
        }
        void Push(Term term)
        {
            Read(OpCodes.Ldarg_0, term.Slot);
            if (IsScaled(term))
            {
                Read(OpCodes.Ldarg_1, numbers++);
                il.Emit(OpCodes.Mul);
            }
            // An offset of 0 is added too, since it turns −0 into 0.
            if (term.Offset != 0) Read(OpCodes.Ldarg_1, numbers++);
            else il.Emit(OpCodes.Ldc_R8, 0.0);
            il.Emit(OpCodes.Add);
        }
        foreach (var (k, (operation, a, b)) in instructions.Index())
        {
            var isArithmetic = operation is Operation.Sum or Operation.Product;
            Address(OpCodes.Ldarg_0, firstResult + k);
            if (!isArithmetic) il.Emit(OpCodes.Ldc_I4, (int)operation);
            Push(a);
            Push(b);
            if (isArithmetic) il.Emit(operation == Operation.Sum ? OpCodes.Add : OpCodes.Mul);
            else il.Emit(OpCodes.Call, typeof(Operations).GetMethod(nameof(Operations.Value))!);
            il.Emit(OpCodes.Stind_R8);
        }
        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<Code>();
    }
}
