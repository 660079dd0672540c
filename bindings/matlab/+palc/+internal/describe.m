function description = describe(value)
    % DESCRIBE  The size and class of a value, for a message.
    description = sprintf('%s %s', regexprep(sprintf('%dx', size(value)), 'x$', ''), class(value));
end
