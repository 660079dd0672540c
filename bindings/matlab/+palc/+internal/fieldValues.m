function converted = fieldValues(name, given, sizes, n)
    % FIELDVALUES  The values of a field in N runs, one run in each column, with the last axis varying fastest.
    if ~(isnumeric(given) && isreal(given))
        error('palc:argument', '%s is a %s, but it must be real numbers', name, palc.internal.describe(given));
    end
    have = size(given);
    wanted = [n, sizes];
    if ~isequal(have(have ~= 1), wanted(wanted ~= 1))
        hint = '';
        if isequal(sort(have(have ~= 1)), sort(wanted(wanted ~= 1)))
            hint = '; are its axes swapped?';
        end
        error('palc:argument', '%s is a %s, but it needs the size %s%s', name, palc.internal.describe(given), ...
              mat2str(wanted(1 + (n == 1):end)), hint);
    end
    converted = reshape(permute(reshape(full(double(given)), wanted), numel(wanted):-1:1), [], n);
end
