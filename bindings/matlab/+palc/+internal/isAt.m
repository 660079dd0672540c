function yes = isAt(value)
    % ISAT  Whether a value is a palc.At, or an array of them.
    yes = isstruct(value) && isequal(fieldnames(value), {'Where'; 'Values'});
end
