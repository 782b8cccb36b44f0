import type { FastifyError, FastifyReply, FastifyRequest, FastifySchemaValidationError } from 'fastify';
import { Refusal } from '../refusal.js';

export function invalidFields(errors: Refusal['errors']): Refusal {
  return new Refusal(422, 'Some fields need another look.', errors);
}

/** Answers any error as `PROBLEM` describes it. */
export function sendProblem(
  error: FastifyError,
  _request: FastifyRequest,
  reply: FastifyReply,
): FastifyReply {
  const { statusCode, message, errors } = refusalFor(error);
  return reply.code(statusCode).send({ message, errors });
}

function refusalFor(error: FastifyError): Refusal {
  if (error instanceof Refusal) return error;
  if (!error.validation) return new Refusal(error.statusCode ?? 500, error.message);
  if (error.validationContext === 'params') return new Refusal(404, 'There is no such record.');
  const errors: Record<string, string[]> = {};
  for (const finding of error.validation) {
    const { missingProperty } = finding.params;
    const path = finding.instancePath.split('/').slice(1);
    if (typeof missingProperty === 'string') path.push(missingProperty);
    if (path.length === 0) return new Refusal(400, 'The body must be a JSON object.');
    (errors[path.join('.')] ??= []).push(sentenceFor(finding));
  }
  return invalidFields(errors);
}

function sentenceFor({ keyword, params, message = 'is not valid' }: FastifySchemaValidationError): string {
  const limit = String(params.limit);
  const sentences: Partial<Record<string, string>> = {
    required: 'This is required.',
    minLength: limit === '1' ? 'This cannot be empty.' : `Use at least ${limit} characters.`,
    maxLength: `Use at most ${limit} characters.`,
    minimum: `This must be ${limit} or more.`,
    maximum: `This must be ${limit} or less.`,
    format: `This is not a valid ${String(params.format)}.`,
    enum: 'This is not one of the choices.',
  };
  return sentences[keyword] ?? `This ${message}.`;
}
